#include <gtest/gtest.h>

#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/forward/two_view_fit.h"
#include "host/vision/ground/height_tracker.h"

namespace treadlight {
namespace {

TEST(TwoViewFit, ANearWallOnOneSideIsNotTakenForATurn) {
  const Eigen::Matrix3d key_from_now = rotation_from_vector({0.002, -0.004, 0.02});
  const Eigen::Vector3d step_m(0.8, 0.02, 0.005);
  std::vector<RayPair> pairs;
  for (int i = 0; i < 120; ++i) {
    const double side = 0.6 * std::sin(1.7 * i);
    const Eigen::Vector3d point_m =
        (side > 0.1 ? 8 : 30 + i % 40) * Eigen::Vector3d(1, side, 0.15 * std::cos(i));
    pairs.push_back({point_m.normalized(), (key_from_now.transpose() * (point_m - step_m)).normalized(),
                     Eigen::Matrix3d::Identity() * 1e-8});
    if (i % 8 == 0) pairs.back().now = rotation_from_vector({0, 0.02, 0.03}) * pairs.back().now;
  }
  const auto found = TwoViewFitter().fit(pairs, Eigen::Matrix3d::Identity(), {});
  if (!found) FAIL();
  const TwoViewFit& fit = *found;
  EXPECT_LT(vector_from_rotation(key_from_now.transpose() * fit.key_from_now).norm(), 1e-4);
  EXPECT_LT((fit.direction - step_m.normalized()).norm(), 0.002);
  EXPECT_EQ(fit.inliers, 105);
}

TEST(HeightTracker, FollowsABouncingRobotMoreCloselyThanItsMountDoes) {
  const auto true_height_m = [](int key) { return 0.3 * (1 + 0.01 * std::cos(1.3 * key)); };
  HeightTracker tracker(0.3);
  tracker.restart(std::nullopt);
  for (int key = 1; key <= 60; ++key) {
    const double ratio = true_height_m(key) / true_height_m(key - 1);
    tracker.observe(ratio, 0.5, 0.2, std::nullopt);
    tracker.advance(ratio, 1e-4, 0);
    if (key > 40) {
      EXPECT_NEAR(tracker.height_m(), true_height_m(key), 0.3 * 0.001);
    }
  }
}

TEST(HeightTracker, WrongRatiosCannotRunAwayWithTheScale) {
  HeightTracker tracker(0.3);
  tracker.restart(std::nullopt);
  for (int key = 0; key < 50; ++key) {
    tracker.observe(1.3, 0.001, 0.03, std::nullopt);
    tracker.advance(1.3, 1e-4, 0);
  }
  EXPECT_LE(tracker.height_m(), 0.6);
}

TEST(HeightTracker, ARangeSensorOverrulesTheMount) {
  HeightTracker tracker(0.3);
  tracker.restart(0.3);
  for (int key = 0; key < 10; ++key) {
    for (int frame = 0; frame < 5; ++frame) tracker.observe(1, 0.1, 0.03, 0.25);
    tracker.advance(1, 1e-4, 0);
  }
  EXPECT_NEAR(tracker.height_m(), 0.25, 0.001);
}

}  // namespace
}  // namespace treadlight
