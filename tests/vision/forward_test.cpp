#include <gtest/gtest.h>

#include <cmath>

#include "tests/vision/film.h"

namespace treadlight {
namespace {

const sim::World& road() {
  static const sim::World world(1, [] {
    sim::Scenery scenery;
    scenery.grain_m = 0.004;
    return scenery;
  }());
  return world;
}

void expect_heading(const Film& film, double tolerance_rad) {
  const Outcome outcome = measure(film);
  EXPECT_EQ(outcome.failures, 0);
  EXPECT_LT(outcome.yaw_error_rad, tolerance_rad);
}

TEST(Horizon, CorrectsWheelsThatClaimTooMuchTurn) {
  Film film = forward_film(road(), CameraRole::horizon);
  film.pose_at = steady(3, 0, 0.5);
  film.claimed_pose_at = steady(3, 0, 1.2);
  expect_heading(film, 0.002);
}

TEST(Horizon, FindsAFastTurnWithNoWheels) {
  Film film = forward_film(road(), CameraRole::horizon);
  film.pose_at = steady(1, 0, -3);
  expect_heading(film, 0.004);
}

TEST(Horizon, FindsASkidThatTheWheelsDeny) {
  Film film = forward_film(road(), CameraRole::horizon);
  film.pose_at = steady(1, 0, 2);
  film.claimed_pose_at = steady(1, 0, 0);
  expect_heading(film, 0.004);
}

TEST(Horizon, WorksFromAnyMount) {
  for (const Vector3& rpy_deg : {Vector3{8, 10, 25}, Vector3{180, 0, 0}, Vector3{0, 0, 180}}) {
    Film film = forward_film(road(), CameraRole::horizon);
    film.camera.mount.rpy_deg = rpy_deg;
    film.pose_at = steady(2, 0, 0.5);
    SCOPED_TRACE(rpy_deg[0]);
    expect_heading(film, 0.003);
  }
}

TEST(Horizon, WorksAt160By120) {
  Film film = forward_film(road(), CameraRole::horizon);
  film.size = {160, 120};
  film.camera.camera.intrinsics = {140, 140, 79.5, 59.5, LensModel::pinhole, {-0.1, 0, 0, 0}};
  film.pose_at = steady(1, 0, 0.6);
  expect_heading(film, 0.005);
}

TEST(Horizon, ABlankViewGivesNoHeading) {
  Film film = forward_film(road(), CameraRole::horizon);
  film.pose_at = steady(1, 0, 0.5);
  film.gain = [](int) { return 0.0; };
  EXPECT_EQ(measure(film).failures, film.frames - 1);
}

TEST(Road, GivesTheStepsLengthForwardsAndBackwards) {
  for (const double speed_m_s : {6.0, 1.0, -3.0}) {
    Film film = forward_film(road(), CameraRole::ground);
    film.pose_at = steady(speed_m_s, 0, 0.15);
    const Outcome outcome = measure(film);
    EXPECT_EQ(outcome.failures, 0) << speed_m_s;
    EXPECT_LT(outcome.error_m, 0.02 * outcome.path_m) << speed_m_s;
    EXPECT_LT(outcome.yaw_error_rad, 0.002) << speed_m_s;
  }
}

TEST(Road, AMountPitchedByADegreeDoesNotChangeTheLength) {
  Film film = forward_film(road(), CameraRole::ground);
  film.pose_at = steady(5, 0, 0);
  film.true_camera = film.camera;
  film.true_camera->mount.rpy_deg[1] = 1;
  const Outcome outcome = measure(film);
  EXPECT_LT(outcome.error_m, 0.03 * outcome.path_m);
}

TEST(Road, AStandingCarKeepsItsKey) {
  Film film = forward_film(road(), CameraRole::ground);
  film.pose_at = steady(0, 0, 0);
  const Outcome outcome = measure(film);
  EXPECT_EQ(outcome.keys, 1);
  EXPECT_EQ(outcome.failures, 0);
  EXPECT_LT(outcome.error_m, 0.003);
}

}  // namespace
}  // namespace treadlight
