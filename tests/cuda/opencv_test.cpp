#include <gmock/gmock.h>

#include <cmath>
#include <limits>

#include "host/backends.h"
#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

constexpr Size kSize{160, 120};
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

class OpenCvBackend : public testing::Test {
 protected:
  std::vector<Track> tracked(Point shift, int levels, const std::vector<TrackQuery>& queries) {
    std::vector<Track> tracks(1);
    backend_->track(uploaded_pyramid(*backend_, waves_.picture(kSize), levels),
                    uploaded_pyramid(*backend_, waves_.picture(kSize, shift), levels), {16, levels, 20},
                    queries, tracks);
    return tracks;
  }

  void solve(const GreyImage& second, const FlowField* initial, FlowField& flow) {
    backend_->dense_flow(*uploaded(*backend_, waves_.picture(kSize)), *uploaded(*backend_, second),
                         FlowPreset::fast, initial, flow);
  }

  static double central_mean(const std::vector<float>& values) {
    double sum = 0;
    for (int y = 40; y < 80; ++y) {
      for (int x = 50; x < 100; ++x) sum += values.at(y * kSize.width + x);
    }
    return sum / (40 * 50);
  }

  std::unique_ptr<Backend> backend_ = open_backend(BackendChoice::opencv).backend;
  Waves waves_{3};
};

TEST_F(OpenCvBackend, TracksAKnownShiftWithAScoreAndACurvature) {
  EXPECT_STREQ(backend_->name(), "opencv");
  for (const Track& track : tracked({3.3F, -2.6F}, 3, {{{80, 60}, {80, 60}}, {{80, 60}, {82, 59}}})) {
    ASSERT_TRUE(track.found);
    EXPECT_NEAR(track.to.x, 83.3, 0.1);
    EXPECT_NEAR(track.to.y, 57.4, 0.1);
    EXPECT_GT(track.score, 0.95);
    EXPECT_GT(track.curvature.xx, 0);
  }
}

TEST_F(OpenCvBackend, StartsFromTheGuess) {
  const Track track = tracked({40, 0}, 1, {{{60, 60}, {99.5F, 60.5F}}}).at(0);
  EXPECT_NEAR(track.to.x, 100, 0.1);
}

TEST_F(OpenCvBackend, FindsNothingForWildQueriesOrNone) {
  const auto tracks = tracked({}, 2, {{{kNan, 5}, {5, 5}}, {{80, 60}, {kNan, 1e30F}}, {{-3, 60}, {5, 60}}});
  EXPECT_THAT(tracks,
              testing::AllOf(testing::SizeIs(3), testing::Each(testing::Field(&Track::found, false))));
  EXPECT_THAT(tracked({}, 2, {}), testing::IsEmpty());
}

TEST_F(OpenCvBackend, DenseFlowFindsAKnownShiftAndDoubtsUnrelatedPictures) {
  FlowField flow;
  solve(waves_.picture(kSize, {2.5F, -1.25F}), nullptr, flow);
  EXPECT_NEAR(central_mean(flow.u_px), 2.5, 0.1);
  EXPECT_NEAR(central_mean(flow.v_px), -1.25, 0.1);
  EXPECT_GT(central_mean(flow.confidence), 0.8);
  solve(noise_picture(kSize, 1), nullptr, flow);
  EXPECT_LT(central_mean(flow.confidence), 0.3);
}

TEST_F(OpenCvBackend, DenseFlowStartsFromAnInitialFieldWithHoles) {
  const std::size_t count = std::size_t{kSize.width} * kSize.height;
  FlowField flow{kSize, std::vector<float>(count, 39), std::vector<float>(count, 0), {}};
  flow.u_px[0] = kNan;
  solve(waves_.picture(kSize, {40, 0}), &flow, flow);
  EXPECT_NEAR(central_mean(flow.u_px), 40, 0.1);
}

TEST_F(OpenCvBackend, AFailureInsideOpenCvIsAFaultThatTheCpuCanTakeOver) {
  std::vector<Track> tracks;
  EXPECT_THROW(backend_->track(uploaded_pyramid(*backend_, waves_.picture(kSize), 1),
                               uploaded_pyramid(*backend_, waves_.picture({90, 70}), 1), {},
                               {{{40, 40}, {40, 40}}}, tracks),
               BackendFault);
}

}  // namespace
}  // namespace treadlight
