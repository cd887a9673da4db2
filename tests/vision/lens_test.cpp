#include "host/vision/lens.h"

#include <gtest/gtest.h>

#include <cmath>

namespace treadlight {
namespace {

Lens lens_with(LensModel model, const std::vector<double>& distortion) {
  return Lens({400, 410, 320, 240, model, distortion});
}

void expect_pixel(const Lens& lens, const Eigen::Vector3d& ray, double x, double y) {
  const Eigen::Vector2d pixel = lens.project(ray).value_or(Eigen::Vector2d::Zero());
  EXPECT_NEAR(pixel.x(), x, 1e-6);
  EXPECT_NEAR(pixel.y(), y, 1e-6);
}

// The ray (0.3, 0.4, 1) is at a squared radius of 0.25.

TEST(Lens, RadialTangentialFollowsOpenCvsFormula) {
  const double gain = 1 - 0.2 * 0.25 + 0.05 * 0.0625 + 0.01 * 0.015625;
  expect_pixel(lens_with(LensModel::pinhole, {-0.2, 0.05, 0.002, -0.001, 0.01}), {0.6, 0.8, 2},
               320 + 400 * (0.3 * gain + 2 * 0.002 * 0.12 - 0.001 * (0.25 + 0.18)),
               240 + 410 * (0.4 * gain + 0.002 * (0.25 + 0.32) - 2 * 0.001 * 0.12));
}

TEST(Lens, RationalDividesByItsLastThreeTerms) {
  const double gain = (1 + 0.4 * 0.25) / (1 + 0.7 * 0.25 + 0.1 * 0.0625 + 0.02 * 0.015625);
  expect_pixel(lens_with(LensModel::pinhole, {0.4, 0, 0, 0, 0, 0.7, 0.1, 0.02}), {0.3, 0.4, 1},
               320 + 400 * 0.3 * gain, 240 + 410 * 0.4 * gain);
}

TEST(Lens, AFisheyeSeesBeyondARightAngle) {
  const double angle_rad = 1.7;
  expect_pixel(lens_with(LensModel::equidistant, {-0.01, 0, 0, 0}),
               {std::sin(angle_rad), 0, std::cos(angle_rad)},
               320 + 400 * angle_rad * (1 - 0.01 * angle_rad * angle_rad), 240);
}

TEST(Lens, UnprojectingUndoesProjectingOutToTheCorners) {
  for (const Lens& lens : {lens_with(LensModel::pinhole, {-0.28, 0.07, 0.0002, 0.00002}),
                           lens_with(LensModel::pinhole, {0.4, 0.1, 0, 0, 0, 0.7, 0.2, 0.02}),
                           lens_with(LensModel::equidistant, {-0.01, 0.04, -0.03, 0.006})}) {
    for (int x = 0; x <= 640; x += 80) {
      for (int y = 0; y <= 480; y += 80) {
        expect_pixel(lens, lens.unproject({x, y}).value_or(Eigen::Vector3d::Zero()), x, y);
      }
    }
  }
}

TEST(Lens, ARayWhereThePolynomialHasFoldedBackHasNoPixel) {
  // 1.8 * (1 - 0.3 * 1.8^2) = 0.05 would be near the middle of the picture.
  const Lens lens = lens_with(LensModel::pinhole, {-0.3, 0, 0, 0});
  EXPECT_FALSE(lens.project({1.8, 0, 1}));
  EXPECT_FALSE(lens.project({0, 0, -1}));
  EXPECT_FALSE(lens.unproject({320 + 400 * 0.9, 240}));
}

TEST(Lens, ACameraPitchedDownHasTheTopOfItsPictureForward) {
  const Eigen::Matrix3d turn = mounted_from_optical({{}, {0, 90, 0}});
  EXPECT_NEAR(turn(2, 2), -1, 1e-12);
  EXPECT_NEAR(turn(0, 1), -1, 1e-12);
  EXPECT_NEAR(turn(1, 0), -1, 1e-12);
}

}  // namespace
}  // namespace treadlight
