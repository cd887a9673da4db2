#include "treadlight/rig.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "host/rig/check_rig.h"
#include "tests/error_text.h"
#include "tests/scratch_folder.h"

namespace treadlight {
namespace {

using ::testing::HasSubstr;
using Words = std::vector<std::string>;

constexpr const char* kRig = R"(format: 1
estimator: filter
drive: {type: skid, wheel_radius_m: 0.12, track_m: 0.6}
sensors:
  belly:
    type: camera
    roles: [ground, horizon]
    source: frames
    fps: 25
    method: dense
    readout_s: 0.02
    height_from: lidar
    intrinsics: {fx: 410, fy: 420, cx: 2, cy: 1, model: equidistant, distortion: [0.1, 0, 0, -0.2], width: 4, height: 2}
    mount: {xyz_m: [0.3, -0.1, 0.25], rpy_deg: [0, 80, 180]}
  gyro:
    type: imu
    gyro_unit: deg/s
    accel_unit: g
    time_unit: us
    time_offset_s: -0.25
    columns: {t: stamp, gz: -7}
  hubs: {type: wheels, reading: delta, unit: ticks, ticks_per_turn: 360, wraps_at: 9000}
  lidar: {type: range}
  twist: {type: odometry}
truth: {source: mocap.csv}
)";

class RigFile : public testing::Test {
 protected:
  Rig load(const std::string& text, const Words& overrides = {}) const {
    return load_rig(folder.write("rig.yaml", text), overrides);
  }

  std::string error_of(const std::string& text, const Words& overrides = {}) const {
    return error_text([&] { load(text, overrides); });
  }

  static std::string edited(const std::string& before, const std::string& after) {
    std::string text = kRig;
    return text.replace(text.find(before), before.size(), after);
  }

  Intrinsics calibrated(const std::string& file, const std::string& source) const {
    folder.write("calib.txt", file);
    const Rig rig = load(kRig, {"sensors.belly.intrinsics=", "sensors.belly.calibration=calib.txt",
                                "sensors.belly.source=" + source});
    return rig.sensors[0].camera.intrinsics;
  }

  ScratchFolder folder;
};

TEST_F(RigFile, GivesTheDriveAndTheCamera) {
  const Rig rig = load(kRig);
  EXPECT_EQ(std::tie(rig.drive.type, rig.drive.wheel_radius_m, rig.drive.track_m),
            std::tuple(DriveType::skid, 0.12, 0.6));
  const Sensor& belly = rig.sensors.at(0);
  EXPECT_EQ(belly.source.path, "frames");
  EXPECT_EQ(belly.mount.xyz_m, (Vector3{0.3, -0.1, 0.25}));
  EXPECT_EQ(belly.mount.rpy_deg, (Vector3{0, 80, 180}));
  const CameraSettings& camera = belly.camera;
  EXPECT_EQ(camera.roles, (std::vector{CameraRole::ground, CameraRole::horizon}));
  EXPECT_EQ(std::tie(camera.fps, camera.method, camera.readout_s, camera.height_from),
            std::tuple(25, GroundMethod::dense, 0.02, "lidar"));
  const Intrinsics& lens = camera.intrinsics;
  EXPECT_EQ(std::tie(lens.fx, lens.fy, lens.cx, lens.cy, lens.width, lens.height),
            std::tuple(410, 420, 2, 1, 4, 2));
  EXPECT_EQ(lens.model, LensModel::equidistant);
  EXPECT_EQ(lens.distortion, (std::vector{0.1, 0.0, 0.0, -0.2}));
}

TEST_F(RigFile, GivesTheOtherSensorsInTheFilesOrder) {
  const Rig rig = load(kRig);
  const Sensor& gyro = rig.sensors.at(1);
  EXPECT_EQ(std::tie(gyro.imu.gyro_unit, gyro.imu.accel_unit), std::tuple(GyroUnit::deg_s, AccelUnit::g));
  EXPECT_EQ(std::tie(gyro.source.seconds_per_time_unit, gyro.source.time_offset_s), std::tuple(1e-6, -0.25));
  EXPECT_EQ(gyro.source.columns, (std::map<std::string, std::string>{{"t", "stamp"}, {"gz", "-7"}}));
  const WheelSettings& hubs = rig.sensors.at(2).wheels;
  EXPECT_EQ(std::tie(hubs.reading, hubs.unit, hubs.ticks_per_turn, hubs.wraps_at),
            std::tuple(WheelQuantity::delta, WheelUnit::ticks, 360, 9000));
  EXPECT_EQ(rig.sensors.at(sensor_index(rig, "twist")).type, SensorType::odometry);
  EXPECT_EQ(rig.truth.value_or(LogSource()).path, "mocap.csv");
  EXPECT_THAT(error_text([&] { sensor_index(rig, "giro"); }), HasSubstr("did you mean \"gyro\"?"));
}

TEST_F(RigFile, OmniWheelsAreAMapOrAList) {
  for (const std::string wheels :
       {"{a: {x_m: 1, y_m: 0, heading_deg: 90}, b: {x_m: 0, y_m: 1, heading_deg: 180}, c: {x_m: -1, y_m: "
        "0.5, heading_deg: 270}}",
        "[{name: a, x_m: 1, y_m: 0, heading_deg: 90}, {name: b, x_m: 0, y_m: 1, heading_deg: 180}, "
        "{name: c, x_m: -1, y_m: 0.5, heading_deg: 270}]"}) {
    const OmniWheel c = load(kRig, {"drive.type=omni", "drive.wheels=" + wheels}).drive.wheels.at(2);
    EXPECT_EQ(std::tie(c.name, c.x_m, c.y_m, c.heading_deg), std::tuple("c", -1, 0.5, 270));
  }
}

TEST_F(RigFile, OverridesReplaceAddAndRemove) {
  const Rig rig = load(kRig, {"drive.track_m=0.7", "drive.track_m=0.8", "sensors.belly.mount.rpy_deg.1=45",
                              "sensors.gyro.mount.xyz_m=[1, 2, 3]", "sensors.hubs=", "truth=null"});
  EXPECT_EQ(rig.drive.track_m, 0.8);
  EXPECT_EQ(rig.sensors[0].mount.rpy_deg, (Vector3{0, 45, 180}));
  EXPECT_EQ(rig.sensors[1].mount.xyz_m, (Vector3{1, 2, 3}));
  EXPECT_EQ(rig.sensors.size(), 4U);
  EXPECT_FALSE(rig.truth);
}

TEST_F(RigFile, AFaultNamesItsLineAndCure) {
  const std::vector<std::array<const char*, 3>> cases = {
      {"gyro_unit", "gyro_units", R"(:17: sensors.gyro has no key "gyro_units"; did you mean "gyro_unit"?)"},
      {"sensors", "sensor", R"(:4: the rig has no key "sensor"; did you mean "sensors"?)"},
      {"type: imu", "tpye: imu", R"(:16: sensors.gyro has no key "tpye"; did you mean "type"?)"},
      {"accel_unit: g", "fps: 3", R"(:18: sensors.gyro has no key "fps"; the nearest is)"},
      {"gz: -7", "gzz: 7",
       R"(:21: sensors.gyro.columns.gzz is not a column that this can have; did you mean "gz"?)"},
      {"gz: -7", "gz: 0", ":21: sensors.gyro.columns.gz names no column"},
      {"skid", "skidd", R"(:3: drive.type cannot be "skidd"; did you mean "skid"?)"},
      {"accel_unit: g", "gyro_unit: rad/s", ":18: sensors.gyro.gyro_unit is given twice"},
      {"fps: 25", "fps: fast", R"(:9: sensors.belly.fps is "fast"; give a finite number)"},
      {"fps: 25", "fps: nan", ":9: sensors.belly.fps is \"nan\""},
      {"fps: 25", "fps: .inf", ":9: sensors.belly.fps is \".inf\""},
      {"fps: 25", "fps: [25]", ":9: sensors.belly.fps is a list"},
      {"fps: 25", "fps: 29,97", "decimal point"},
      {"fps: 25", "fps: 0", ":9: sensors.belly.fps is 0"},
      {"0.6}", "0,6}", ":3: drive has no key \"6\"; write numbers with a decimal point"},
      {"track_m: 0.6", "track_m:0.6", "put a space after the colon"},
      {"0.6}", "600}", ":3: drive.track_m is 600, which cannot be"},
      {"0.12", "-0.12", ":3: drive.wheel_radius_m is -0.12, which cannot be"},
      {", track_m: 0.6", "", ":3: drive.track_m is missing, and sensors.hubs needs it"},
      {"type: skid", "type: mecanum", ":3: drive.wheelbase_m is missing"},
      {"type: skid", "type: omni", ":3: drive.wheels has 0 wheels"},
      {"ticks_per_turn: 360, ", "", ":22: sensors.hubs.ticks_per_turn is missing"},
      {"unit: ticks, ", "", ":22: sensors.hubs.ticks_per_turn would be ignored"},
      {"fx: 410, ", "", ":13: sensors.belly.intrinsics lacks \"fx\""},
      {"cx: 2", "cx: 5", ":13: sensors.belly.intrinsics.cx is 5, which cannot be"},
      {"0, -0.2]", "0]", ":13: sensors.belly.intrinsics.distortion has 3 numbers"},
      {"width: 4", "width: 4.5", "give a whole number"},
      {"-0.1, 0.25]", "0.25]", ":14: sensors.belly.mount.xyz_m has 2 numbers"},
      {"0.25]", "0]", ":14: sensors.belly.mount.xyz_m does not put the camera above the ground"},
      {"from: lidar", "from: gyro", ":12: sensors.belly.height_from is \"gyro\", which is no range sensor"},
      {"fps: 25", "mask: none.png", ":9: sensors.belly.mask is \"none.png\", which does not exist"},
      {"format: 1", "format: 2\nnovelty: 1", ":1: format is 2, but this version reads format 1"},
      {"format: 1", "", "the rig lacks \"format\""},
      {"    fps", "   fps", ":9: not valid YAML"},
      {"truth", "---\ntruth", "a second YAML document"}};
  for (const auto& [before, after, message] : cases)
    EXPECT_THAT(error_of(edited(before, after)), HasSubstr(message));
}

TEST_F(RigFile, AFaultInAnOverrideNamesTheOverride) {
  EXPECT_EQ(error_of(kRig, {"drive.track=1"}),
            R"(--set drive.track=1: drive has no key "track"; did you mean "track_m"?)");
  EXPECT_THAT(error_of(kRig, {"drive.track_m=-1"}), HasSubstr("--set drive.track_m=-1: drive.track_m is -1"));
  EXPECT_THAT(error_of(kRig, {"drive.track_m"}), HasSubstr("not of the form KEY=VALUE"));
  EXPECT_THAT(error_of(kRig, {"drive.track_m.x=1"}), HasSubstr("drive.track_m has no part \"x\""));
  EXPECT_THAT(error_of(kRig, {"sensors.bely.fps=1"}), HasSubstr("did you mean \"belly\"?"));
  EXPECT_THAT(error_of(kRig, {"sensors.hub="}), HasSubstr("did you mean \"hubs\"?"));
}

TEST_F(RigFile, AliasesWorkButCannotMultiplyWithoutEnd) {
  EXPECT_EQ(load("format: 1\nsensors: {a: &same {type: range}, b: *same}").sensors.at(1).type,
            SensorType::range);
  EXPECT_THAT(error_of("format: 1\nsensors: &loop [*loop, *loop]"), HasSubstr("far more values or levels"));
  EXPECT_THAT(error_of(std::string(5000, '[')), HasSubstr("not valid YAML"));
}

TEST_F(RigFile, SavedAsUtf16WithCrlfItIsTheSame) {
  std::string bytes = "\xFF\xFE";
  for (const char c : std::string(kRig))
    bytes += c == '\n' ? std::string("\r\0\n\0", 4) : std::string{c, '\0'};
  EXPECT_EQ(load(bytes).truth.value_or(LogSource()).path, "mocap.csv");
}

TEST_F(RigFile, AStrayCommaIsAnErrorAndAClosingMarkerIsNot) {
  EXPECT_THAT(error_of(",\n"), HasSubstr(":1: a second YAML document or a stray sign"));
  EXPECT_THAT(error_of(kRig, {"drive={type: free},"}), HasSubstr("a stray sign"));
  EXPECT_EQ(error_of(std::string("---\n") + kRig + "---\n"), "no error");
}

TEST_F(RigFile, ANonBreakingSpaceIsASpace) {
  EXPECT_EQ(load(edited("    fps: 25", "  \u00A0\u00A0fps:\u00A030")).sensors.at(0).camera.fps, 30);
}

TEST_F(RigFile, RandomDamageGivesARigOrOneLineThatNamesTheFile) {
  const std::string alphabet("\0\xFF\"\n\t ,:-{}[]&*!?#9", 19);
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    std::string text = kRig;
    text[random() % text.size()] = alphabet[random() % alphabet.size()];
    const std::string error = error_of(text);
    EXPECT_TRUE(error == "no error" || error.find(folder.path("rig.yaml:")) == 0) << error;
    EXPECT_EQ(error.find('\n'), std::string::npos) << error;
  }
}

TEST_F(RigFile, TheMaskIsReadFromBesideTheRigAndMustFitTheCalibration) {
  folder.write("masks/fits.pgm", "P2 4 2 255 0 255 255 255 0 0 255 255");
  folder.write("masks/small.pgm", "P2 2 1 255 0 255");
  EXPECT_EQ(load(kRig, {"sensors.belly.mask=masks/fits.pgm"}).sensors[0].camera.mask.pixels,
            (std::vector<std::uint8_t>{0, 255, 255, 255, 0, 0, 255, 255}));
  EXPECT_THAT(error_of(kRig, {"sensors.belly.mask=masks/small.pgm"}),
              HasSubstr("is 2x1, but the calibration is for 4x2"));
}

TEST_F(RigFile, KittiOdometryCalibrationGivesTheCameraOfTheSource) {
  const std::string first = "100 0 30 0 0 110 20 0 0 0 1 0\n";
  const std::string second = "200 0 35 -9 0 210 25 0 0 0 1 0\n";
  const std::string labelled = "P0: " + first + "P1: " + second;
  EXPECT_EQ(calibrated(labelled, "video.avi").fx, 100);
  for (const std::string& file : {labelled, first + second}) {
    const Intrinsics lens = calibrated(file, "image_1");
    EXPECT_EQ(std::tie(lens.fx, lens.fy, lens.cx, lens.cy, lens.width), std::tuple(200, 210, 35, 25, 0));
  }
}

TEST_F(RigFile, KittiRawCalibrationGivesTheRectifiedCameraAndItsSize) {
  const Intrinsics lens = calibrated(
      "calib_time: 01-Jan-2020 10:00:00\nS_02: 90 70\nK_02: 1 0 2 0 3 4 0 0 1\n"
      "S_rect_02: 8.0e+01 6.0e+01\nP_rect_02: 300 0 40 5 0 310 30 0 0 0 1 0\n",
      "image_02/data");
  EXPECT_EQ(std::tie(lens.fx, lens.fy, lens.cx, lens.cy, lens.width, lens.height),
            std::tuple(300, 310, 40, 30, 80, 60));
}

TEST_F(RigFile, ADamagedOrForeignCalibrationIsNamed) {
  EXPECT_THAT(error_text([&] { calibrated("\nP0: 100 0 30\n", "."); }),
              HasSubstr("calib.txt:2: this is not a projection"));
  EXPECT_THAT(error_text([&] { calibrated("image_width: 640\n", "."); }), HasSubstr("has no camera_matrix"));
}

TEST_F(RigFile, ARigBuiltInCodeIsCheckedToo) {
  Rig rig = load(kRig);
  rig.path.clear();
  EXPECT_EQ(error_text([&] { check_rig(rig); }), "no error");
  rig.sensors[1].mount.rpy_deg[2] = NAN;
  EXPECT_THAT(error_text([&] { check_rig(rig); }), HasSubstr("rig: sensors.gyro.mount.rpy_deg is nan"));
  rig.sensors[1].name = "belly";
  EXPECT_THAT(error_text([&] { check_rig(rig); }), HasSubstr("sensors.belly is given twice"));
  EXPECT_THAT(error_text([] { check_rig({}); }), HasSubstr("sensors is empty"));
}

}  // namespace
}  // namespace treadlight
