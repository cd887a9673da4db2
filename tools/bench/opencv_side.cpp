// Each job as OpenCV does it best: buffers are reused, maps are in fixed point, and a pyramid is built once
// for each picture. wheel_side.py makes the same calls.

#include <malloc.h>

#include <map>
#include <memory>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "tools/bench/peers.h"

namespace treadlight::bench {
namespace {

constexpr int kCorners = 300;
constexpr double kCornerQuality = 0.01;

Numbers flat(const cv::Mat& values) {
  Numbers numbers;
  if (!values.empty()) values.clone().reshape(1, 1).convertTo(numbers, CV_32F);
  return numbers;
}

class OpenCvJobs {
 public:
  explicit OpenCvJobs(const Job& job) : given_(job.numbers) {
    for (const GreyImage& picture : job.pictures)
      pictures_.push_back(cv::Mat(picture.pixels).reshape(1, picture.height));
  }

  Numbers result() const { return flat(out_); }

  /// The picture's bytes are red, green and blue in turn.
  void grey() { cv::cvtColor(pictures_[0].reshape(3), out_, cv::COLOR_RGB2GRAY); }

  void halve() { cv::pyrDown(pictures_[0], out_); }

  /// Given a source position for each pixel.
  void remap() {
    if (a_.empty()) cv::convertMaps(given_.reshape(2, pictures_[0].rows), cv::noArray(), a_, b_, CV_16SC2);
    cv::remap(pictures_[0], out_, a_, b_, cv::INTER_LINEAR);
  }

  /// Given a homography.
  void warp() {
    cv::warpPerspective(pictures_[0], out_, given_.reshape(1, 3), pictures_[0].size(),
                        cv::INTER_LINEAR | cv::WARP_INVERSE_MAP);
  }

  void normalise() {
    const auto blur = [](const cv::Mat& source, cv::Mat& mean) {
      cv::boxFilter(source, mean, CV_32F, {9, 9}, {-1, -1}, true, cv::BORDER_REPLICATE);
    };
    blur(pictures_[0], a_);
    cv::subtract(pictures_[0], a_, b_, cv::noArray(), CV_32F);
    cv::absdiff(b_, 0, c_);
    blur(c_, a_);
    cv::max(a_, 0.5, a_);
    cv::divide(b_, a_, c_);
    c_.convertTo(out_, CV_8U, 30, 128);
  }

  /// Given the least distance between two. Gives their positions, strongest first.
  void corners() { cv::goodFeaturesToTrack(pictures_[0], out_, kCorners, kCornerQuality, given(0)); }

  /// Given the top left pixels of 16x16 patches, which are looked for within 8 px. Gives their shifts.
  void patches() {
    out_.create(given_.rows / 2, 1, CV_32FC2);
    for (int i = 0; i < out_.rows; ++i) {
      const cv::Point at(static_cast<int>(given(2 * i)), static_cast<int>(given(2 * i + 1)));
      cv::matchTemplate(pictures_[1]({at.x - 8, at.y - 8, 32, 32}), pictures_[0]({at.x, at.y, 16, 16}), a_,
                        cv::TM_CCOEFF_NORMED);
      cv::Point best;
      cv::minMaxLoc(a_, nullptr, nullptr, nullptr, &best);
      out_.at<cv::Point2f>(i) = best - cv::Point(8, 8);
    }
  }

  /// Given points, and gives where they went. The first picture's pyramid is kept from the call before.
  void tracks() {
    const cv::Size window(16, 16);
    if (last_.empty()) cv::buildOpticalFlowPyramid(pictures_[0], last_, window, 2);
    cv::buildOpticalFlowPyramid(pictures_[1], now_, window, 2);
    cv::calcOpticalFlowPyrLK(last_, now_, given_.reshape(2), out_, a_, cv::noArray(), window, 2,
                             {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 10, 0.03});
  }

  /// Gives both parts of each pixel's shift.
  void dense() {
    if (!dis_) dis_ = cv::DISOpticalFlow::create(cv::DISOpticalFlow::PRESET_MEDIUM);
    out_.release();  // or it would be taken as a first guess
    dis_->calc(pictures_[0], pictures_[1], out_);
  }

  /// Corners and tracks through all pictures. Gives the share of steps in which most corners were found
  /// again.
  void follow() {
    int followed = 0;
    follow_all([&] { followed += 2 * cv::countNonZero(found_) > static_cast<int>(found_.size()) ? 1 : 0; });
    out_ = cv::Mat(1, 1, CV_32F, followed / (static_cast<double>(pictures_.size()) - 1));
  }

  /// The same, and an essential matrix at each step, given the focal length and the centre. Gives the median
  /// turn of a step in degrees, which is worked out from the matrices.
  void essential() {
    const cv::Point2d centre(given(1), given(2));
    std::vector<float> turns_deg;
    follow_all([&] {
      const cv::Mat essential = cv::findEssentialMat(corners_, tracked_, given(0), centre);
      if (essential.rows < 3) return;
      cv::decomposeEssentialMat(essential.rowRange(0, 3), a_, b_, c_);
      const double trace = std::max(cv::trace(a_)[0], cv::trace(b_)[0]);
      turns_deg.push_back(static_cast<float>(std::acos(std::min(1.0, (trace - 1) / 2)) * 180 / CV_PI));
    });
    std::sort(turns_deg.begin(), turns_deg.end());
    out_ = cv::Mat(1, 1, CV_32F, turns_deg.empty() ? NAN : turns_deg[turns_deg.size() / 2]);
  }

 private:
  float given(int index) const { return given_.at<float>(index); }

  /// With the default window and levels.
  void follow_all(const std::function<void()>& after_step) {
    corners_.clear();
    for (const cv::Mat& picture : pictures_) {
      std::swap(last_, now_);
      cv::buildOpticalFlowPyramid(picture, now_, {21, 21}, 3);
      if (!corners_.empty()) {
        cv::calcOpticalFlowPyrLK(last_, now_, corners_, tracked_, found_, cv::noArray());
        after_step();
      }
      cv::goodFeaturesToTrack(picture, corners_, kCorners, kCornerQuality, 10);
    }
  }

  std::vector<cv::Mat> pictures_;
  cv::Mat given_;
  cv::Mat out_;
  cv::Mat a_;
  cv::Mat b_;
  cv::Mat c_;
  std::vector<cv::Mat> last_;
  std::vector<cv::Mat> now_;
  std::vector<cv::Point2f> corners_;
  std::vector<cv::Point2f> tracked_;
  std::vector<std::uint8_t> found_;
  cv::Ptr<cv::DISOpticalFlow> dis_;
};

}  // namespace

Side opencv_side(const Job& job) {
  using Jobs = OpenCvJobs;
  const std::map<std::string, void (Jobs::*)()> steps{
      {"grey", &Jobs::grey},       {"halve", &Jobs::halve},         {"remap", &Jobs::remap},
      {"warp", &Jobs::warp},       {"normalise", &Jobs::normalise}, {"corners", &Jobs::corners},
      {"patches", &Jobs::patches}, {"tracks", &Jobs::tracks},       {"dense", &Jobs::dense},
      {"follow", &Jobs::follow},   {"essential", &Jobs::essential}};
  mallopt(M_MMAP_THRESHOLD, kKeptBlockBytes);
  mallopt(M_TRIM_THRESHOLD, kKeptHeapBytes);
  cv::setNumThreads(job.threads);
  const auto jobs = std::make_shared<Jobs>(job);
  return local_side(
      "opencv", [jobs, step = steps.at(job.name)] { (*jobs.*step)(); }, [jobs] { return jobs->result(); });
}

}  // namespace treadlight::bench
