#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <string>

#ifdef TREADLIGHT_CUDAOPTFLOW
#include <opencv2/cudaoptflow.hpp>
#endif

#include "cuda/opencv/opencv_flow.h"
#include "host/kernels/backend.h"
#include "host/kernels/flow_math.h"

namespace treadlight {
namespace {

struct Farneback {
  int levels;
  double scale;
  int window_px;
  int iterations;
  int polynomial_px;
  double polynomial_sigma;
  int flags;
};

Farneback farneback(FlowPreset preset, bool from_initial) {
  const int flags = from_initial ? cv::OPTFLOW_USE_INITIAL_FLOW : 0;
  // More iterations or levels do not make it more accurate; a wider window does.
  return {5, 0.5, preset == FlowPreset::fast ? 13 : 21, 3, 5, 1.1, flags};
}

/// Borrows the pixels. OpenCV has no read-only matrix.
cv::Mat matrix(const GreyImage& picture) {
  return {picture.height, picture.width, CV_8UC1, const_cast<std::uint8_t*>(picture.pixels.data())};
}

cv::Mat matrix(std::vector<float>& values, Size size) {
  return {size.height, size.width, CV_32FC1, values.data()};
}

template <class Work>
void guarded(const Work& work) {
  try {
    work();
  } catch (const cv::Exception& error) {
    throw BackendFault("OpenCV failed in " + error.func + ": " + error.err.substr(0, error.err.find('\n')));
  }
}

class CpuTwins : public OpenCvFlow {
 public:
  explicit CpuTwins(const char* why_not_gpu) : why_not_gpu_(why_not_gpu) {}

  const char* why_not_gpu() const override { return why_not_gpu_; }

  void track(const GreyImage& from, const GreyImage& to, const TrackOptions& options,
             const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) final {
    const int count = static_cast<int>(queries.size());
    tracks.resize(count);
    if (count == 0) return;
    // cudaoptflow takes points only as a single row.
    starts_.create(1, count);
    ends_.create(1, count);
    for (int i = 0; i < count; ++i) {
      starts_(i) = {queries[i].from.x, queries[i].from.y};
      ends_(i) = {queries[i].guess.x, queries[i].guess.y};
    }
    guarded([&] { follow(matrix(from), matrix(to), options, starts_, ends_, found_); });
    for (int i = 0; i < count; ++i) {
      tracks[i].found = found_.at<std::uint8_t>(i) != 0;
      tracks[i].to = {ends_(i).x, ends_(i).y};
    }
  }

  void dense_flow(const GreyImage& from, const GreyImage& to, FlowPreset preset, bool from_initial,
                  FlowField& flow) final {
    guarded([&] {
      cv::Mat planes[] = {matrix(flow.u_px, flow.size), matrix(flow.v_px, flow.size)};
      if (from_initial) cv::merge(planes, 2, field_);
      solve(matrix(from), matrix(to), farneback(preset, from_initial), field_);
      cv::split(field_, planes);
    });
  }

  void rate(const GreyImage& from_texture, const GreyImage& to_texture, FlowField& flow) final {
    guarded([&] {
      targets_.create(flow.size.height, flow.size.width);
      for (int y = 0, i = 0; y < flow.size.height; ++y) {
        for (int x = 0; x < flow.size.width; ++x, ++i) targets_(y, x) = {x + flow.u_px[i], y + flow.v_px[i]};
      }
      cv::remap(matrix(to_texture), moved_, targets_, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
      matrix(from_texture).convertTo(a_, CV_32F, 1, -kNeutralGrey);
      moved_.convertTo(b_, CV_32F, 1, -kNeutralGrey);
      const cv::Size square(2 * kConfidenceRadius + 1, 2 * kConfidenceRadius + 1);
      cv::boxFilter(a_.mul(b_), product_, -1, square, {-1, -1}, false, cv::BORDER_REPLICATE);
      cv::boxFilter(a_.mul(a_) + b_.mul(b_), energy_, -1, square, {-1, -1}, false, cv::BORDER_REPLICATE);
      for (int y = 0, i = 0; y < flow.size.height; ++y) {
        for (int x = 0; x < flow.size.width; ++x, ++i) {
          const bool visible = in_view({targets_(y, x).x, targets_(y, x).y}, flow.size);
          flow.confidence[i] = flow_confidence(product_(y, x), energy_(y, x), visible);
        }
      }
    });
  }

 private:
  virtual void follow(const cv::Mat& from, const cv::Mat& to, const TrackOptions& options,
                      const cv::Mat& starts, cv::Mat& ends, cv::Mat& found) {
    const cv::TermCriteria enough(cv::TermCriteria::COUNT | cv::TermCriteria::EPS, options.iterations, 0.01);
    cv::calcOpticalFlowPyrLK(from, to, starts, ends, found, cv::noArray(),
                             {options.window_px, options.window_px}, options.levels - 1, enough,
                             cv::OPTFLOW_USE_INITIAL_FLOW);
  }

  virtual void solve(const cv::Mat& from, const cv::Mat& to, const Farneback& f, cv::Mat& field) {
    cv::calcOpticalFlowFarneback(from, to, field, f.scale, f.levels, f.window_px, f.iterations,
                                 f.polynomial_px, f.polynomial_sigma, f.flags);
  }

  const char* why_not_gpu_;
  cv::Mat_<cv::Point2f> starts_, ends_, targets_;
  cv::Mat found_, field_, moved_, a_, b_;
  cv::Mat1f product_, energy_;
};

#ifdef TREADLIGHT_CUDAOPTFLOW
class CudaOptFlow : public CpuTwins {
 public:
  CudaOptFlow() : CpuTwins("") {}

 private:
  void follow(const cv::Mat& from, const cv::Mat& to, const TrackOptions& options, const cv::Mat& starts,
              cv::Mat& ends, cv::Mat& found) override {
    if (!sparse_) sparse_ = cv::cuda::SparsePyrLKOpticalFlow::create();
    sparse_->setWinSize({options.window_px, options.window_px});
    sparse_->setMaxLevel(options.levels - 1);
    sparse_->setNumIters(options.iterations);
    sparse_->setUseInitialFlow(true);
    gpu_from_.upload(from);
    gpu_to_.upload(to);
    gpu_starts_.upload(starts);
    gpu_ends_.upload(ends);
    sparse_->calc(gpu_from_, gpu_to_, gpu_starts_, gpu_ends_, gpu_found_);
    gpu_ends_.download(ends);
    gpu_found_.download(found);
  }

  void solve(const cv::Mat& from, const cv::Mat& to, const Farneback& f, cv::Mat& field) override {
    if (!dense_) {
      dense_ = cv::cuda::FarnebackOpticalFlow::create(f.levels, f.scale, false, f.window_px, f.iterations,
                                                      f.polynomial_px, f.polynomial_sigma, f.flags);
    }
    dense_->setWinSize(f.window_px);
    dense_->setFlags(f.flags);
    gpu_from_.upload(from);
    gpu_to_.upload(to);
    if ((f.flags & cv::OPTFLOW_USE_INITIAL_FLOW) != 0) gpu_field_.upload(field);
    dense_->calc(gpu_from_, gpu_to_, gpu_field_);
    gpu_field_.download(field);
  }

  cv::Ptr<cv::cuda::SparsePyrLKOpticalFlow> sparse_;
  cv::Ptr<cv::cuda::FarnebackOpticalFlow> dense_;
  cv::cuda::GpuMat gpu_from_, gpu_to_, gpu_starts_, gpu_ends_, gpu_found_, gpu_field_;
};
#endif

}  // namespace

OpenCvFlow* treadlight_make_opencv_flow() {
#ifdef TREADLIGHT_CUDAOPTFLOW
  int gpus = 0;
  guarded([&] { gpus = cv::cuda::getCudaEnabledDeviceCount(); });
  if (gpus > 0) return new CudaOptFlow;
  return new CpuTwins("OpenCV finds no GPU");
#else
  return new CpuTwins("this OpenCV has no cudaoptflow module");
#endif
}

}  // namespace treadlight
