#include "tools/sim/renderer.h"

#include <gtest/gtest.h>

#include <cmath>

namespace treadlight::sim {
namespace {

constexpr int kWidth = 96;
constexpr int kHeight = 65;
constexpr double kFocalPx = 100;
constexpr double kMetresPerPixel = 0.003;  // from a height of 0.3 m

const World& gravel() {
  static const World world;
  return world;
}

Sensor camera(double pitch_deg) {
  Sensor sensor;
  sensor.mount = {{0, 0, 0.3}, {0, pitch_deg, 0}};
  sensor.camera.intrinsics.fx = sensor.camera.intrinsics.fy = kFocalPx;
  sensor.camera.intrinsics.cx = 48;
  sensor.camera.intrinsics.cy = 32;
  return sensor;
}

int grey(const GreyImage& picture, int x, int y) { return picture.pixels[y * picture.width + x]; }

/// Between `a` and `b` moved back by (dx, dy), in a patch about the middle column and the given row.
double mean_difference(const GreyImage& a, const GreyImage& b, int dx, int dy, int row = 32, int reach = 10) {
  double sum = 0;
  for (int y = row - reach; y <= row + reach; ++y) {
    for (int x = 38; x <= 58; ++x) sum += std::abs(grey(a, x, y) - grey(b, x + dx, y + dy));
  }
  return sum / (21 * (2 * reach + 1));
}

TEST(Renderer, DrivingForwardAndLeftMovesTheGroundDownAndRight) {
  const Renderer renderer(gravel(), camera(90), kWidth, kHeight);
  const GreyImage before = renderer.render({});
  const GreyImage after = renderer.render({{7 * kMetresPerPixel, 4 * kMetresPerPixel, 0}, {}});
  EXPECT_LT(mean_difference(before, after, 4, 7), 0.3);
  EXPECT_GT(mean_difference(before, after, 4, 6), 3);
}

TEST(Renderer, TurningLeftMovesTheSkylineRight) {
  const Renderer renderer(gravel(), camera(0), kWidth, kHeight);
  const GreyImage before = renderer.render({});
  const GreyImage after = renderer.render({{}, {0, 0, std::atan(3 / kFocalPx)}});
  EXPECT_LT(mean_difference(before, after, 3, 0, 26, 4), 0.2 * mean_difference(before, after, 0, 0, 26, 4));
}

TEST(Renderer, BarrelDistortionPullsAPointInwardsByItsFormula) {
  Sensor distorted = camera(90);
  distorted.camera.intrinsics.distortion = {-0.3125, 0, 0, 0};  // 0.4 * (1 - 0.3125 * 0.16) = 0.38
  const GreyImage plain = Renderer(gravel(), camera(90), kWidth, kHeight).render({});
  const GreyImage bent = Renderer(gravel(), distorted, kWidth, kHeight).render({});
  EXPECT_NEAR(grey(bent, 48 + 38, 32), grey(plain, 48 + 40, 32), 2);
  EXPECT_NEAR(grey(bent, 48 - 38, 32), grey(plain, 48 - 40, 32), 2);
}

TEST(Renderer, DetailFinerThanAPixelDoesNotFlicker) {
  Sensor high = camera(90);
  high.mount.xyz_m[2] = 3;  // a pixel covers 30 mm, and the grain is 1 mm
  const Renderer renderer(gravel(), high, kWidth, kHeight);
  const GreyImage before = renderer.render({});
  const double tenth_of_a_pixel = mean_difference(before, renderer.render({{0.003, 0, 0}, {}}), 0, 0);
  const double whole_pixel = mean_difference(before, renderer.render({{0.03, 0, 0}, {}}), 0, 0);
  EXPECT_LT(tenth_of_a_pixel, 0.15 * whole_pixel);
}

TEST(Renderer, RollingShutterTakesTheTopRowFirstAndTheMiddleRowAtTheStamp) {
  Sensor rolling = camera(90);
  rolling.camera.readout_s = 0.02;
  const Renderer renderer(gravel(), rolling, kWidth, kHeight);
  const GreyImage still = renderer.render({});
  const GreyImage moving = renderer.render([](double t_s) { return BodyPose{{0, 1.5 * t_s, 0}, {}}; }, 0);
  EXPECT_LT(mean_difference(still, moving, -5, 0, 0, 0), 0.3);  // 1.5 m/s for 10 ms is 5 pixels
  EXPECT_EQ(mean_difference(still, moving, 0, 0, 32, 0), 0);
  EXPECT_LT(mean_difference(still, moving, 5, 0, 64, 0), 0.3);
}

TEST(Renderer, TheChassisStaysPutWhileTheGroundMoves) {
  Flaws flaws;
  flaws.chassis = 0.25;
  const Renderer renderer(gravel(), camera(90), kWidth, kHeight, flaws);
  const GreyImage before = renderer.render({});
  const GreyImage after = renderer.render({{0.1, 0, 0}, {}});
  EXPECT_EQ(mean_difference(before, after, 0, 0, 57, 7), 0);
  EXPECT_GT(mean_difference(before, after, 0, 0, 40, 7), 10);
}

TEST(Renderer, NoiseHasTheStatedStrengthAndIsNewInEachFrame) {
  Flaws flaws;
  flaws.noise_grey = 5;
  const Renderer renderer(gravel(), camera(90), kWidth, kHeight, flaws);
  const PoseOfTime parked = [](double) { return BodyPose{}; };
  // The mean size of the difference of two normal numbers is 2 sigma / sqrt(pi).
  EXPECT_NEAR(mean_difference(renderer.render(parked, 1), renderer.render(parked, 2), 0, 0, 32, 30), 5.64,
              0.4);
  EXPECT_EQ(renderer.render(parked, 1).pixels, renderer.render(parked, 1).pixels);
}

TEST(Renderer, ABlockKeepsClearOfTheRouteAndShiftsByTheTravelOverItsRange) {
  Scenery scenery;
  scenery.grain_m = 0.02;
  scenery.clutter = {1, 4, 8, 2, 6};
  const World yard(1, scenery, {{0, 0, 0}});
  ASSERT_EQ(yard.blocks().size(), 1U);
  const Block& block = yard.blocks()[0];
  EXPECT_GT(std::hypot(block.centre_m[0], block.centre_m[1]), 2 + block.half_size_m[0]);

  // From 2 m before a face, 0.1 m to the left is 5 pixels.
  const Renderer renderer(yard, camera(0), kWidth, kHeight);
  const auto facing = [&](double left_m) {
    const double back_m = block.half_size_m[0] + 2;
    return renderer.render({{block.centre_m[0] - back_m * block.cos_yaw - left_m * block.sin_yaw,
                             block.centre_m[1] - back_m * block.sin_yaw + left_m * block.cos_yaw, 0.7},
                            {0, 0, std::atan2(block.sin_yaw, block.cos_yaw)}});
  };
  EXPECT_LT(mean_difference(facing(0), facing(0.1), 5, 0), 0.3);
  EXPECT_GT(mean_difference(facing(0), facing(0.1), 4, 0), 2);
}

TEST(Renderer, TilesRepeatAfterTheirSide) {
  Scenery scenery;
  scenery.contrast = 0;
  scenery.tile_m = 0.06;
  const World tiles(1, scenery);
  const GreyImage picture = Renderer(tiles, camera(90), kWidth, kHeight).render({});
  EXPECT_LT(mean_difference(picture, picture, 20, 0), 0.3);
  EXPECT_GT(mean_difference(picture, picture, 10, 0), 3);
}

}  // namespace
}  // namespace treadlight::sim
