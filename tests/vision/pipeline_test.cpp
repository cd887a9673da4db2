#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>
#include <string>

#include "host/vision/camera_pipeline.h"
#include "tests/vision/film.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

using testing::HasSubstr;

std::string complaint(const Sensor& camera, int width, int height) {
  const GreyImage picture{width, height, std::vector<std::uint8_t>(width * height)};
  try {
    CameraPipeline(camera, make_cpu_backend()).process(0, picture.view(), {});
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(CameraPipeline, APictureOfAnotherSizeThanTheCalibrationsIsRefused) {
  Sensor camera = ground_film(gravel()).camera;
  EXPECT_THAT(complaint(camera, 640, 480), HasSubstr("sensors.eye: the pictures are 640x480, but cx 159.5"));
  EXPECT_THAT(complaint(camera, 160, 120), HasSubstr("suggest about 319x239"));
  camera.camera.intrinsics.width = 320;
  camera.camera.intrinsics.height = 240;
  EXPECT_THAT(complaint(camera, 320, 200), HasSubstr("the calibration is for 320x240"));
}

TEST(CameraPipeline, APictureCroppedAlongOneAxisIsTaken) {
  EXPECT_EQ(complaint(ground_film(gravel()).camera, 320, 160), "");
}

TEST(CameraPipeline, AMaskOfAnotherSizeIsRefused) {
  Sensor camera = ground_film(gravel()).camera;
  camera.camera.mask = {2, 2, {255, 255, 255, 255}};
  EXPECT_THAT(complaint(camera, 320, 240), HasSubstr("the mask is 2x2"));
}

TEST(CameraPipeline, ARoleWithNothingToLookAtIsRefused) {
  EXPECT_THAT(complaint(ground_film(gravel(), -60).camera, 320, 240), HasSubstr("sees too little ground"));
  Sensor camera = ground_film(gravel()).camera;
  camera.camera.roles = {CameraRole::horizon};
  EXPECT_THAT(complaint(camera, 320, 240), HasSubstr("does not see the horizon"));
}

TEST(CameraPipeline, AnAbsurdPredictionIsOnlyAHint) {
  for (const double claimed : {1e12, std::numeric_limits<double>::quiet_NaN()}) {
    Film down = ground_film(gravel());
    Film ahead = forward_film(gravel(), CameraRole::horizon);
    Film road = forward_film(gravel(), CameraRole::ground);
    for (Film* film : {&down, &ahead, &road}) {
      film->frames = 4;
      film->pose_at = steady(0.5, 0, 0.1);
      film->claimed_pose_at = steady(claimed, 0, 0);
      const Outcome outcome = measure(*film);
      EXPECT_EQ(outcome.failures, 0) << claimed;
      EXPECT_LT(outcome.yaw_error_rad, 0.003) << claimed;
    }
  }
}

}  // namespace
}  // namespace treadlight
