#include <gmock/gmock.h>

#include <algorithm>

#include "host/vision/camera_pipeline.h"
#include "tests/error_text.h"
#include "tests/vision/film.h"

namespace treadlight {
namespace {

constexpr double kNearM = 12;  // ten times the camera's height
constexpr double kBaselineM = 0.4;

// Level ground, so a row's range follows from the camera's height.
double ground_range_m(const Film& film, double row_px) {
  const Intrinsics& lens = film.camera.camera.intrinsics;
  return row_px > lens.cy ? film.camera.mount.xyz_m[2] * lens.fy / (row_px - lens.cy) : 400;
}

enum class Help { none, depth, stereo };

/// With `wall_px`, the depth camera sees a near wall left of that column.
std::vector<std::uint16_t> depths_mm(const Film& film, int wall_px) {
  std::vector<std::uint16_t> depths;
  for (int y = 0; y < film.size.height; ++y) {
    const double range_m = ground_range_m(film, y);
    for (int x = 0; x < film.size.width; ++x)
      depths.push_back(x < wall_px ? 5000 : range_m < 60 ? static_cast<int>(1000 * range_m) : 0);
  }
  return depths;
}

struct Trial {
  Help help = Help::none;
  std::int64_t helper_lag_ns = 0;
  int wall_px = 0;
  int post_px = 0;  ///< left of this column, the second view is shifted as something 5 m away would be
};

/// The matches of the second frame. The helper's frame comes after the first frame of the horizon camera.
std::vector<FrameMatch> matches_of(const Trial& trial) {
  Film film = forward_film(gravel(), CameraRole::horizon);
  film.pose_at = film.claimed_pose_at = steady(0.5, 0, 0.1);
  const sim::Renderer renderer(gravel(), film.camera, film.size.width, film.size.height);
  CameraPipeline pipeline(film.camera, make_cpu_backend());
  pipeline.process(0, renderer.render(film.pose_at, 0).view(), {});

  Sensor helper = film.camera;
  helper.name = "helper";
  helper.camera.roles = {trial.help == Help::depth ? CameraRole::depth : CameraRole::stereo};
  if (trial.help == Help::depth) {
    const std::vector<std::uint16_t> depths = depths_mm(film, trial.wall_px);
    pipeline.assist(helper, trial.helper_lag_ns,
                    {reinterpret_cast<const std::uint8_t*>(depths.data()), film.size.width, film.size.height,
                     2 * film.size.width, PixelFormat::grey16});
  } else if (trial.help == Help::stereo) {
    helper.mount.xyz_m[1] -= kBaselineM;
    GreyImage view =
        sim::Renderer(gravel(), helper, film.size.width, film.size.height).render(film.pose_at, 0);
    const int disparity_px = static_cast<int>(helper.camera.intrinsics.fx * kBaselineM / 5);
    for (int y = 0; y < view.height && trial.post_px > 0; ++y) {
      std::uint8_t* row = &view.pixels[y * view.width];
      std::copy(row + disparity_px, row + trial.post_px, row);
    }
    pipeline.assist(helper, trial.helper_lag_ns, view.view());
  }
  EXPECT_TRUE(
      pipeline.process(100'000'000, renderer.render(film.pose_at, 0.1).view(), predict(film, 0.1))[0].motion);
  return pipeline.matches();
}

std::ptrdiff_t left_of(const std::vector<FrameMatch>& matches, float column_px) {
  return std::count_if(matches.begin(), matches.end(),
                       [&](const FrameMatch& match) { return match.key_x_px < column_px; });
}

TEST(NearPatches, ADepthPictureLeavesOutWhatIsNear) {
  ASSERT_GT(left_of(matches_of({}), 220), 5);
  const std::vector<FrameMatch> matches = matches_of({Help::depth, 0, 220});
  EXPECT_EQ(left_of(matches, 220), 0);
  EXPECT_GT(matches.size(), 10U);
  const Film film = forward_film(gravel(), CameraRole::horizon);
  for (const FrameMatch& match : matches) EXPECT_GT(ground_range_m(film, match.key_y_px), kNearM);
}

TEST(NearPatches, ASecondViewLeavesOutWhatIsShiftedAndKeepsTheRest) {
  const std::vector<FrameMatch> unhelped = matches_of({});
  EXPECT_GT(10 * matches_of({Help::stereo}).size(), 7 * unhelped.size());
  const std::vector<FrameMatch> matches = matches_of({Help::stereo, 0, 0, 240});
  EXPECT_EQ(left_of(matches, 220), 0);
  EXPECT_GT(matches.size(), 10U);
}

TEST(NearPatches, AllStayWhenAllAreNearOrTheHelpersFrameIsOfAnotherTime) {
  const std::size_t unhelped = matches_of({}).size();
  EXPECT_EQ(matches_of({Help::depth, 0, 480}).size(), unhelped);
  EXPECT_EQ(matches_of({Help::depth, 90'000'000, 220}).size(), unhelped);
}

TEST(NearPatches, AnEightBitDepthPictureIsRefused) {
  const Film film = forward_film(gravel(), CameraRole::horizon);
  Sensor helper = film.camera;
  helper.camera.roles = {CameraRole::depth};
  const GreyImage picture{480, 240, std::vector<std::uint8_t>(480 * 240)};
  EXPECT_THAT(
      error_text([&] { CameraPipeline(film.camera, make_cpu_backend()).assist(helper, 0, picture.view()); }),
      testing::HasSubstr("16-bit pictures in millimetres"));
}

}  // namespace
}  // namespace treadlight
