// The CPU kernels against OpenCV, wherever it has the same operation.

#include <gtest/gtest.h>

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

constexpr Size kSize{141, 103};

cv::Mat matrix(const GreyImage& picture) { return cv::Mat(picture.pixels, true).reshape(1, picture.height); }

class AgreesWithOpenCv : public testing::Test {
 protected:
  double largest_difference(const Image& image, const cv::Mat& expected) {
    return cv::norm(matrix(downloaded(*cpu_, image)), expected, cv::NORM_INF);
  }

  std::unique_ptr<Backend> cpu_ = make_cpu_backend();
  GreyImage from_ = Waves(1).picture(kSize);
  GreyImage to_ = Waves(1).picture(kSize, {2.3F, -1.6F});
};

TEST_F(AgreesWithOpenCv, CvtColor) {
  struct Format {
    PixelFormat ours;
    int theirs, bytes, tolerance;
  };
  const Size size{70, 9};
  const auto grey = cpu_->make_image(size);
  for (const Format format : {Format{PixelFormat::rgb8, cv::COLOR_RGB2GRAY, 3, 1},
                              {PixelFormat::bgr8, cv::COLOR_BGR2GRAY, 3, 1},
                              {PixelFormat::yuyv, cv::COLOR_YUV2GRAY_YUYV, 2, 0},
                              {PixelFormat::uyvy, cv::COLOR_YUV2GRAY_UYVY, 2, 0}}) {
    const GreyImage bytes = noise_picture({size.width * format.bytes, size.height}, 1);
    cpu_->upload({bytes.pixels.data(), size.width, size.height, bytes.width, format.ours}, *grey);
    cv::Mat expected;
    cv::cvtColor(matrix(bytes).reshape(format.bytes), expected, format.theirs);
    EXPECT_LE(largest_difference(*grey, expected), format.tolerance) << format.theirs;
  }
}

TEST_F(AgreesWithOpenCv, PyrDownExactly) {
  for (const Size size : {kSize, Size{64, 30}}) {
    const GreyImage noise = noise_picture(size, 2);
    cv::Mat expected;
    cv::pyrDown(matrix(noise), expected);
    EXPECT_EQ(largest_difference(*uploaded_pyramid(*cpu_, noise, 2)[1], expected), 0);
  }
}

TEST_F(AgreesWithOpenCv, RemapAndWarpPerspective) {
  const Homography h{0.9F, 0.1F, 4.3F, -0.08F, 0.95F, 12.1F, 0.001F, 0.0005F, 1};
  const Size size{110, 80};
  std::vector<Point> sources;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      sources.push_back({1.4F * x - 0.001F * y * y - 3, 1.3F * y + 0.05F * x});
  }
  const auto source = uploaded(*cpu_, from_);
  const auto result = cpu_->make_image(size);
  cv::Mat expected;

  // OpenCV rounds positions to 32nds of a pixel.
  cpu_->remap(*source, *cpu_->make_table(size, kSize, sources), *result);
  cv::remap(matrix(from_), expected, cv::Mat(size.height, size.width, CV_32FC2, sources.data()),
            cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
  EXPECT_LE(largest_difference(*result, expected), 2);

  cpu_->warp(*source, h, *result);
  cv::warpPerspective(matrix(from_), expected, cv::Matx33f(h.data()), {size.width, size.height},
                      cv::INTER_LINEAR | cv::WARP_INVERSE_MAP);
  EXPECT_LE(largest_difference(*result, expected), 2);
}

TEST_F(AgreesWithOpenCv, CornerHarrisAndCornerMinEigenVal) {
  constexpr int kCellPx = 16;
  constexpr double kGradientScale = 4 * 3 * 255;
  for (const CornerScore kind : {CornerScore::harris, CornerScore::shi_tomasi}) {
    cv::Mat scores;
    if (kind == CornerScore::harris) {
      cv::cornerHarris(matrix(from_), scores, 3, 3, 0.04);
    } else {
      cv::cornerMinEigenVal(matrix(from_), scores, 3, 3);
    }
    scores *= std::pow(kGradientScale, kind == CornerScore::harris ? 4 : 2);
    cv::Mat nearby_best;
    cv::dilate(scores, nearby_best, cv::Mat());
    scores.setTo(0, scores < nearby_best);

    std::vector<Corner> corners;
    cpu_->corners(*uploaded(*cpu_, from_),
                  {kind, {kCellPx, kCellPx, 7 * kCellPx, 5 * kCellPx}, kCellPx, 300, 0}, corners);
    EXPECT_EQ(corners.size(), 35U);
    for (const Corner& corner : corners) {
      const cv::Point position(static_cast<int>(corner.position.x), static_cast<int>(corner.position.y));
      const cv::Rect cell(position.x / kCellPx * kCellPx, position.y / kCellPx * kCellPx, kCellPx, kCellPx);
      double best = 0;
      cv::Point place;
      cv::minMaxLoc(scores(cell), nullptr, &best, nullptr, &place);
      EXPECT_EQ(position, cell.tl() + place);
      EXPECT_NEAR(corner.score / best, 1, 1e-3);
    }
  }
}

TEST_F(AgreesWithOpenCv, MatchTemplate) {
  for (const Size patch : {Size{16, 16}, {13, 3}, {32, 12}, {64, 64}}) {
    const cv::Rect window(12, 9, patch.width + 17, patch.height + 20);
    std::vector<PatchMatch> matches;
    cpu_->search(*uploaded(*cpu_, from_), *uploaded(*cpu_, to_), patch,
                 {{20, 21, {window.x, window.y, window.width, window.height}}}, matches);
    cv::Mat scores;
    cv::matchTemplate(matrix(to_)(window), matrix(from_)({20, 21, patch.width, patch.height}), scores,
                      cv::TM_CCOEFF_NORMED);
    double best = 0;
    cv::Point place;
    cv::minMaxLoc(scores, nullptr, &best, nullptr, &place);
    EXPECT_NEAR(matches[0].score, best, 1e-4);
    EXPECT_NEAR(20 + matches[0].shift.x, window.x + place.x, 0.7);
    EXPECT_NEAR(21 + matches[0].shift.y, window.y + place.y, 0.7);
  }
}

TEST_F(AgreesWithOpenCv, CalcOpticalFlowPyrLk) {
  std::vector<cv::Point2f> starts;
  cv::goodFeaturesToTrack(matrix(from_)({0, 0, 100, 65}), starts, 30, 0.01, 8);
  ASSERT_EQ(starts.size(), 30U);
  std::vector<TrackQuery> queries;
  for (cv::Point2f& start : starts) {
    start += cv::Point2f(20.3F, 19.6F);
    queries.push_back({{start.x, start.y}, {start.x, start.y}});
  }
  std::vector<Track> tracks;
  cpu_->track(uploaded_pyramid(*cpu_, from_, 3), uploaded_pyramid(*cpu_, to_, 3), {15, 3, 10}, queries,
              tracks);
  std::vector<cv::Point2f> ends;
  std::vector<std::uint8_t> found;
  cv::calcOpticalFlowPyrLK(matrix(from_), matrix(to_), starts, ends, found, cv::noArray(), {15, 15}, 2);
  for (std::size_t i = 0; i < starts.size(); ++i) {
    EXPECT_TRUE(tracks[i].found && found[i] != 0);
    EXPECT_LT(std::hypot(tracks[i].to.x - ends[i].x, tracks[i].to.y - ends[i].y), 0.06);
  }
}

}  // namespace
}  // namespace treadlight
