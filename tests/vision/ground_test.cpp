#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/vision/film.h"

namespace treadlight {
namespace {

void expect_within(const Film& film, double share_of_path, double yaw_rad = 0.002) {
  const Outcome outcome = measure(film);
  EXPECT_EQ(outcome.failures, 0);
  EXPECT_LT(outcome.error_m, share_of_path * outcome.path_m);
  EXPECT_LT(outcome.yaw_error_rad, yaw_rad);
}

Film curving(const sim::World& world, double pitch_deg = 90) {
  Film film = ground_film(world, pitch_deg);
  film.pose_at = steady(0.9, 0.1, 0.6);
  return film;
}

class EveryMethod : public testing::TestWithParam<GroundMethod> {};

TEST_P(EveryMethod, MeasuresACurveWithoutAPrediction) {
  Film film = curving(gravel());
  film.camera.camera.method = GetParam();
  expect_within(film, 0.003);
}

TEST_P(EveryMethod, FollowsAGoodPrediction) {
  Film film = curving(gravel());
  film.camera.camera.method = GetParam();
  film.claimed_pose_at = steady(0.93, 0.1, 0.6);
  expect_within(film, 0.003);
}

INSTANTIATE_TEST_SUITE_P(Ground, EveryMethod,
                         testing::Values(GroundMethod::automatic, GroundMethod::patches, GroundMethod::tracks,
                                         GroundMethod::dense));

TEST(Ground, ErrorsAreWithinTheirCovariance) { EXPECT_LT(measure(curving(gravel())).mean_chi_square, 12); }

TEST(Ground, TiltedAndTurnedMountsGiveMotionInTheBodysAxes) {
  for (const Vector3& rpy_deg : {Vector3{0, 45, 0}, Vector3{10, 60, 120}, Vector3{0, 90, 90}}) {
    Film film = curving(gravel());
    film.camera.mount.rpy_deg = rpy_deg;
    SCOPED_TRACE(rpy_deg[1]);
    expect_within(film, 0.005);
  }
}

TEST(Ground, SeesThroughAFisheye) {
  Film film = curving(gravel());
  Intrinsics& lens = film.camera.camera.intrinsics;
  lens.model = LensModel::equidistant;
  lens.fx = lens.fy = 150;
  lens.distortion = {-0.02, 0.005, 0, 0};
  expect_within(film, 0.005);
}

TEST(Ground, FindsThreeQuartersOfThePictureInAnyDirection) {
  // The picture spans 0.3 m lengthwise and 0.4 m across.
  for (const auto& step :
       {steady(0.225, 0, 0), steady(-0.225, 0, 0), steady(0, 0.3, 0), steady(0, -0.3, 0)}) {
    Film film = ground_film(gravel());
    film.pose_at = step;
    film.frames = 2;
    film.interval_s = 1;
    expect_within(film, 0.01, 0.005);
  }
}

TEST(Ground, FindsALargeTurnBetweenStills) {
  Film film = ground_film(gravel());
  film.pose_at = steady(0.05, -0.05, 0.5);
  film.frames = 2;
  film.interval_s = 1;
  expect_within(film, 0.01);
}

TEST(Ground, AParkedRobotKeepsItsKeyAndItsPlaceWhileTheWheelsSpin) {
  Film film = ground_film(gravel());
  film.pose_at = steady(0, 0, 0);
  film.claimed_pose_at = steady(0.8, 0, 0.5);
  film.frames = 40;
  const Outcome outcome = measure(film);
  EXPECT_EQ(outcome.keys, 1);
  EXPECT_EQ(outcome.failures, 0);
  EXPECT_LT(outcome.error_m, 1e-4);
}

TEST(Ground, BumpsAreNotTakenForTravel) {
  Film film = ground_film(gravel());
  film.pose_at = [](double time_s) {
    return sim::BodyPose{{0.8 * time_s, 0, 0.004 * std::sin(17 * time_s)},
                         {0.02 * std::sin(13 * time_s), 0.015 * std::sin(23 * time_s), 0}};
  };
  expect_within(film, 0.005);
}

TEST(Ground, AWrongDistortionIsNotTakenForATilt) {
  Film film = curving(gravel());
  film.true_camera = film.camera;
  film.true_camera->camera.intrinsics.distortion = {-0.04, 0, 0, 0};
  // A calibration that left the distortion out would have found the picture's mean scale instead.
  film.true_camera->camera.intrinsics.fx = film.true_camera->camera.intrinsics.fy = 243.3;
  expect_within(film, 0.01);
}

TEST(Ground, ShadowDustGlareAndChassisDoNotVoteForRestOnFaintGround) {
  sim::Scenery faint;
  faint.contrast = 0.04;
  const sim::World world(2, faint);
  Film film = curving(world);
  film.flaws.shadow = 0.55;
  film.flaws.glare = 1.5;
  film.flaws.dust_specks = 15;
  film.flaws.chassis = 0.2;
  film.frames = 20;
  expect_within(film, 0.01, 0.005);
}

TEST(Ground, AMaskHidesAChassisThatFillsMostOfThePicture) {
  Film film = ground_film(gravel());
  film.pose_at = steady(0, 0.5, 0);
  film.flaws.chassis = 0.65;
  GreyImage& mask = film.camera.camera.mask;
  mask = {320, 240, std::vector<std::uint8_t>(320 * 240)};
  std::fill_n(mask.pixels.begin(), 320 * 78, 255);
  // So thin a strip tells a roll from a side step only roughly, and the covariance has to say so.
  const Outcome masked = measure(film);
  EXPECT_EQ(masked.failures, 0);
  EXPECT_LT(masked.mean_chi_square, 12);
  EXPECT_LT(masked.error_m, 0.03 * masked.path_m);

  mask = {};
  EXPECT_GT(measure(film).error_m, 0.5 * masked.path_m);
}

TEST(Ground, SomethingPassingDoesNotMoveAParkedRobot) {
  Film film = ground_film(gravel());
  film.pose_at = steady(0, 0, 0);
  film.flaws.passer_by = 0.6;
  film.frames = 60;
  film.interval_s = 0.1;
  EXPECT_LT(measure(film).error_m, 3e-4);
}

TEST(Ground, RepeatingTilesDoNotAliasAStep) {
  sim::Scenery tiled;
  tiled.contrast = 0.05;
  tiled.tile_m = 0.05;
  const sim::World world(3, tiled);
  Film film = curving(world);
  film.claimed_pose_at = steady(1.0, 0, 0.6);
  expect_within(film, 0.005);
}

TEST(Ground, ExposureJumpsAndAShortBlackoutLoseNothing) {
  Film film = ground_film(gravel());
  film.pose_at = steady(0.3, 0, 0.2);
  film.gain = [](int frame) { return frame == 5 || frame == 6 ? 0 : 0.5 + frame % 2; };
  const Outcome outcome = measure(film);
  EXPECT_EQ(outcome.failures, 2);
  EXPECT_LT(outcome.error_m, 0.005 * outcome.path_m);
}

TEST(Ground, ComesBackAfterALongBlackout) {
  Film film = curving(gravel());
  film.frames = 30;
  film.gain = [](int frame) { return frame >= 3 && frame < 23 ? 0 : 1; };
  // The twenty dark frames, and the first light one, which has nothing to match.
  EXPECT_EQ(measure(film).failures, 21);
}

TEST(Ground, UndoesARollingShutter) {
  Film film = curving(gravel());
  film.claimed_pose_at = film.pose_at;
  film.camera.camera.readout_s = 0.025;
  expect_within(film, 0.005);

  film.true_camera = film.camera;
  film.camera.camera.readout_s = 0;
  const Outcome unaware = measure(film);
  EXPECT_GT(unaware.error_m, 0.03 * unaware.path_m);
}

TEST(Ground, LumpyGroundStaysWithinTwoPercent) {
  sim::Scenery lumpy;
  lumpy.lump_m = 0.006;
  const sim::World world(4, lumpy);
  Film film = curving(world);
  film.frames = 30;
  expect_within(film, 0.02, 0.01);
}

}  // namespace
}  // namespace treadlight
