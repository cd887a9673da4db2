#include <gmock/gmock.h>

#include "host/rig/calibration_file.h"
#include "tests/error_text.h"
#include "tests/scratch_folder.h"

namespace treadlight {
namespace {

using testing::HasSubstr;

class CalibrationFile : public testing::Test {
 protected:
  Intrinsics read(const std::string& text, const std::string& source = "") const {
    return read_calibration_file(folder.write("lens", text), source);
  }
  std::string error_of(const std::string& text) const {
    return error_text([&] { read(text); });
  }

  ScratchFolder folder;
};

constexpr const char* kRos = R"(image_width: 64
image_height: 48
camera_matrix: {rows: 3, cols: 3, data: [50., 0, 31, 0, 51, 23, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 4, data: [0.1, -0.2, 0, 0]}
projection_matrix: {rows: 3, cols: 4, data: [40, 0, 30, 0, 0, 41, 20, 0, 0, 0, 1, 0]}
)";

constexpr const char* kChain = R"(%YAML:1.0
cam0: {camera_model: omni, intrinsics: [1, 50, 51, 31, 23]}
cam1:
  camera_model: pinhole
  intrinsics: [50, 51, 31, 23]
  distortion_model: radtan
  distortion_coeffs: [0.1, -0.2, 0, 0]
  resolution: [64, 48]
  rostopic: /right/image
)";

TEST_F(CalibrationFile, EveryFormatGivesTheSameLens) {
  const char* opencv = R"(%YAML:1.0
---
image_width: 64
image_height: 48
camera_matrix: !!opencv-matrix
   dt: d
   data: [ 5.0e+001, 0., 31., 0.,
       51.0 , 23.0 , 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   data: [ 0.1, -0.2, 0., 0. ]
)";
  const char* xml = R"(<?xml version="1.0"?>
<opencv_storage><image_Width>64</image_Width><image_Height>48</image_Height>
<Camera_Matrix type_id="opencv-matrix"><rows>3</rows><data>50 0 31
 0 51 23 0 0 1</data></Camera_Matrix>
<Distortion_Coefficients><data>0.1 -0.2 0. 0.</data></Distortion_Coefficients></opencv_storage>)";
  const char* json =
      R"({"width": 64, "height": 48, "mtx": [[50, 0, 31], [0, 51, 23], [0, 0, 1]], "dist": [[0.1, -0.2, 0, 0]]})";
  const char* euroc =
      "resolution: [64, 48]\nintrinsics: [50, 51, 31, 23]\ndistortion_model: "
      "radial-tangential\ndistortion_coefficients: [0.1, -0.2, 0, 0]";
  const char* vins =
      "model_type: PINHOLE\nimage_width: 64\nimage_height: 48\ndistortion_parameters: {k1: 0.1, k2: -0.2, "
      "p1: 0, p2: 0}\n"
      "projection_parameters: {fx: 50, fy: 51, cx: 31, cy: 23}";
  for (const char* text : {kRos, kChain, opencv, xml, json, euroc, vins}) {
    const Intrinsics lens = read(text, "/right/image/compressed");
    EXPECT_EQ(std::tie(lens.fx, lens.fy, lens.cx, lens.cy, lens.width, lens.height, lens.model),
              std::tuple(50, 51, 31, 23, 64, 48, LensModel::pinhole))
        << text;
    EXPECT_EQ(lens.distortion, (std::vector<double>{0.1, -0.2, 0, 0})) << text;
  }
}

TEST_F(CalibrationFile, TheSourcePicksTheCameraAndWhetherItIsRectified) {
  EXPECT_EQ(read(kChain, "mav0/cam1").fy, 51);
  const Intrinsics lens = read(kRos, "/left/image_rect");
  EXPECT_EQ(std::tuple(lens.fx, lens.cy, lens.distortion.size()), std::tuple(40, 20, 0U));
}

TEST_F(CalibrationFile, OtherModelsAreRefusedByName) {
  const std::string matrix = "K: [50, 0, 31, 0, 51, 23, 0, 0, 1]\n";
  EXPECT_THAT(error_of(kChain), HasSubstr("lens:2: the lens model \"omni\" is not supported"));
  EXPECT_THAT(error_of("model_type: MEI"), HasSubstr("\"MEI\""));
  EXPECT_THAT(error_of(matrix + "distortion_model: fov\nD: [1]"), HasSubstr("\"fov\""));
  EXPECT_THAT(error_of(matrix + "D: [0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]"), HasSubstr("\"thin prism\""));
  EXPECT_EQ(read(matrix + "D: [1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]").distortion.size(), 8U);
  EXPECT_EQ(read(matrix + "fisheye_model: 1\nD: [1, 0, 0, 0]").model, LensModel::equidistant);
}

TEST_F(CalibrationFile, AnImusFileGivesItsNoiseAndIsNoLens) {
  const std::string noise =
      "imu0: {gyroscope_noise_density: 1, gyroscope_random_walk: 2, accelerometer_noise_density: 3, "
      "accelerometer_random_walk: 4}";
  const ImuNoise imu = read_imu_calibration(folder.write("imu.yaml", noise));
  EXPECT_EQ(std::tie(imu.gyro_density, imu.gyro_walk, imu.accel_density, imu.accel_walk),
            std::tuple(1, 2, 3, 4));
  EXPECT_THAT(error_of(noise), HasSubstr("is an IMU's calibration"));
}

TEST_F(CalibrationFile, DamageAndEndlessFilesAreRefusedWithTheirPlace) {
  EXPECT_THAT(error_of("\nK: [50, 0, 31, 0, 51]"), HasSubstr("lens:2: this is not a camera matrix"));
  EXPECT_THAT(error_of("K: [50, 0, 31, 0, 51, 23, 0, 0, 1]"), HasSubstr("has no distortion_coefficients"));
  EXPECT_THAT(error_of("a: &a [*a]"), HasSubstr("far more values or levels"));
  EXPECT_THAT(error_of("<!DOCTYPE a [<!ENTITY b \"c\">]><a/>"), HasSubstr("it declares an entity"));
  std::string deep;
  for (int i = 0; i < 1000; ++i) deep += "<a>";
  EXPECT_THAT(error_of(deep), HasSubstr("over the limit of 32 levels"));
}

}  // namespace
}  // namespace treadlight
