#include <gmock/gmock.h>

#include <cmath>
#include <string>

#include "host/vision/camera_pipeline.h"
#include "host/vision/side/rotation_filter.h"
#include "host/vision/side/tile_classifier.h"
#include "tests/error_text.h"
#include "tests/scratch_folder.h"
#include "tests/vision/film.h"

namespace treadlight {
namespace {

using testing::HasSubstr;

constexpr double kSpeedMS = 0.15;
constexpr SideOptics kOptics{{320, 240}, 240};

Film side_film(double yaw_deg, sim::PoseOfTime pose_at, int frames) {
  Film film = ground_film(gravel());
  film.camera.camera.roles = {CameraRole::side};
  film.camera.mount = {{0, std::copysign(0.2, yaw_deg), 0.4}, {0, 15, yaw_deg}};
  film.interval_s = 0.1;
  film.frames = frames;
  film.pose_at = std::move(pose_at);
  return film;
}

/// A letter for each frame but the first: b, r or f, or x for no vote. The gyro is exact.
std::string votes(Film film, bool has_gyro) {
  const sim::Renderer renderer(*film.world, film.camera, film.size.width, film.size.height, film.flaws);
  CameraPipeline pipeline(film.camera, make_cpu_backend());
  if (has_gyro) film.claimed_pose_at = film.pose_at;
  std::string letters;
  for (int frame = 0; frame < film.frames; ++frame) {
    const double time_s = frame * film.interval_s;
    CameraPrediction prediction = predict(film, time_s);
    prediction.since_last_frame.translation_m.setZero();
    prediction.has_gyro = has_gyro;
    prediction.set_speed_m_s = kSpeedMS;
    const GreyImage picture = renderer.render(film.pose_at, time_s, film.gain(frame));
    const auto vote = pipeline.process(std::llround(time_s * 1e9), picture.view(), prediction).front().vote;
    if (frame > 0) letters += vote ? "brf"[static_cast<int>(vote->way) + 1] : 'x';
  }
  return letters;
}

/// Drives for half a second, and then does `then` where it stopped.
sim::PoseOfTime drive_then(const Vector3& rpy_rad_s, double speed_m_s = 0) {
  return [=](double time_s) {
    const double after_s = std::max(time_s - 0.5, 0.0);
    return sim::BodyPose{{kSpeedMS * (time_s - after_s) + speed_m_s * after_s, 0, 0},
                         {rpy_rad_s[0] * after_s, rpy_rad_s[1] * after_s, rpy_rad_s[2] * after_s}};
  };
}

TEST(Side, TellsTheWayFromTheMountAloneOnEitherSide) {
  for (const double yaw_deg : {90.0, -90.0, 50.0}) {
    for (const bool has_gyro : {false, true}) {
      EXPECT_EQ(votes(side_film(yaw_deg, steady(kSpeedMS, 0, 0), 4), has_gyro), "fff") << yaw_deg;
      EXPECT_EQ(votes(side_film(yaw_deg, steady(-kSpeedMS, 0, 0), 4), has_gyro), "bbb") << yaw_deg;
      EXPECT_EQ(votes(side_film(yaw_deg, steady(0, 0, 0), 4), has_gyro), "rrr") << yaw_deg;
    }
  }
}

TEST(Side, WithAGyroTurningAndRockingOnTheSpotAreRest) {
  EXPECT_EQ(votes(side_film(90, drive_then({0, 0, 0.6}), 16), true), "fffffrrrrrrrrrr");
  EXPECT_EQ(votes(side_film(90, drive_then({0, 0.3, 0}), 12), true), "fffffrrrrrr");
  EXPECT_EQ(votes(side_film(90, steady(0, 0, -0.6), 8), true), "rrrrrrr");
}

TEST(Side, WithAGyroAReversalIsSeenAtOnceAndACurveIsTravel) {
  EXPECT_EQ(votes(side_film(90, drive_then({}, -kSpeedMS), 10), true).substr(6), "bbb");
  EXPECT_EQ(votes(side_film(90, drive_then({0, 0, 0.4}, kSpeedMS), 12), true), "fffffffffff");
}

TEST(Side, ABlackoutGivesNoVoteAndVotingResumes) {
  Film film = side_film(90, steady(kSpeedMS, 0, 0), 8);
  film.gain = [](int frame) { return frame == 3 ? 0.0 : 1.0; };
  EXPECT_EQ(votes(film, true), "ffxxfff");
}

std::vector<SideVector> field(double centre_x_px, double centre_y_px, double angle_rad, double shift_px) {
  std::vector<SideVector> vectors;
  for (int y = 10; y < 240; y += 25) {
    for (int x = 10; x < 320; x += 25) {
      const double x_px = x - centre_x_px;
      const double y_px = y - centre_y_px;
      vectors.push_back({1.0 * x, 1.0 * y,
                         x_px * std::cos(angle_rad) - y_px * std::sin(angle_rad) - x_px + shift_px,
                         x_px * std::sin(angle_rad) + y_px * std::cos(angle_rad) - y_px, 0.2, 1});
    }
  }
  return vectors;
}

TEST(RotationFilter, FindsTheCentreAndTheRateAndLeavesNothing) {
  std::vector<SideVector> vectors = field(100, 170, 0.05, 0);
  const auto rotation = find_rotation(vectors, kOptics.size);
  ASSERT_TRUE(rotation);
  EXPECT_NEAR(rotation->centre_x_px, 100, 1e-6);
  EXPECT_NEAR(rotation->centre_y_px, 170, 1e-6);
  EXPECT_NEAR(rotation->rate_rad_s, 0.25, 1e-6);
  remove_rotation(*rotation, vectors);
  for (const SideVector& vector : vectors) EXPECT_LT(std::hypot(vector.dx_px, vector.dy_px), 1e-6);
}

TEST(RotationFilter, LeavesTravelAlone) {
  EXPECT_FALSE(find_rotation(field(160, 120, 0, 6), kOptics.size));
  EXPECT_FALSE(find_rotation(field(160, 120, 0.01, 6), kOptics.size));  // its centre is far below the picture
  EXPECT_FALSE(find_rotation({}, kOptics.size));
}

TileClassifier taught() {
  TileClassifier classifier;
  for (int lesson = 0; lesson < 5; ++lesson) {
    classifier.learn({100, 100, 5, 0, 0.2, 1}, kOptics, lesson < 3 ? Way::backward : Way::forward);
    classifier.learn({100, 100, -5, 0, 0.2, 1}, kOptics, Way::forward);
  }
  return classifier;
}

TEST(TileClassifier, GivesTheMajorityForLikeVectorsAndNothingForUnlikeOnes) {
  const TileClassifier classifier = taught();
  EXPECT_EQ(classifier.classify({110, 95, 5.5, 0.3, 0.2, 1}, kOptics), Way::backward);
  EXPECT_EQ(classifier.classify({110, 95, -5.5, -0.3, 0.2, 1}, kOptics), Way::forward);
  EXPECT_EQ(classifier.classify({200, 200, 5, 0, 0.1, 1}, {{640, 480}, 480}), Way::backward);
  EXPECT_EQ(classifier.classify({100, 100, 0, 5, 0.2, 1}, kOptics), std::nullopt);
  EXPECT_EQ(classifier.classify({100, 100, 0.1, 0, 0.2, 1}, kOptics), std::nullopt);
}

// The tiles are worked out from docs/vision.md, so a change to the tiling cannot pass for format 1.
TEST(TileClassifier, ReadsFormatOne) {
  const ScratchFolder folder;
  // The top left corner, 0.128 rad/s, along x: the tile (tiling * 9 * 12 + 7) * 12 of each tiling.
  std::string text = "\xEF\xBB\xBFtreadlight side classifier 1\r\n\r\n";
  for (int tiling = 0; tiling < 8; ++tiling) text += std::to_string(tiling * 1296 + 84) + "\t0 1 2 \r\n";
  const TileClassifier classifier = TileClassifier::load(folder.write("side.txt", text + "end"));
  EXPECT_EQ(classifier.classify({0, 0, 0.13 * 240, 0, 1, 1}, kOptics), Way::forward);
  EXPECT_EQ(TileClassifier::load(folder.write("again.txt", taught().text())).text(), taught().text());
}

TEST(TileClassifier, RefusesADamagedFileWithItsLine) {
  const ScratchFolder folder;
  const auto error_of = [&](const std::string& text) {
    return error_text([&] { TileClassifier::load(folder.write("side.txt", text)); });
  };
  EXPECT_THAT(error_of("format: 1\n"), HasSubstr("side.txt:1: is not a side camera's classifier"));
  EXPECT_THAT(error_of("treadlight side classifier 2\n"), HasSubstr("update Treadlight"));
  EXPECT_THAT(error_of("treadlight side classifier 1\n5 1 2 3\n"), HasSubstr("cut short"));
  EXPECT_THAT(error_of("treadlight side classifier 1\n10368 1 2 3\nend\n"), HasSubstr("side.txt:2:"));
  EXPECT_THAT(error_of("treadlight side classifier 1\n5 1 -2 3\nend\n"), HasSubstr("side.txt:2:"));
}

}  // namespace
}  // namespace treadlight
