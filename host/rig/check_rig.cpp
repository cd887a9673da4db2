#include "host/rig/check_rig.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/rig/column_names.h"
#include "pictures/raster.h"
#include "text/words.h"
#include "treadlight/error.h"
#include "treadlight/sample.h"

namespace treadlight {
namespace {

// Far beyond any ground vehicle, so that only a wrong unit or a slip of the finger reaches them.
constexpr double kMinLengthM = 1e-4;
constexpr double kMaxLengthM = 30;
constexpr double kMaxWheelRadiusM = 3;
constexpr double kMaxAngleDeg = 360;
constexpr std::size_t kMaxSensors = 64;

class RigChecker {
 public:
  explicit RigChecker(const Rig& rig) : rig_(rig) {}

  std::optional<RigFault> first_fault() {
    check_drive();
    require(!rig_.sensors.empty(), "sensors", "is empty; add a camera, an IMU, wheels or odometry");
    require(rig_.sensors.size() <= kMaxSensors, "sensors",
            fmt::format("are too many; keep {} at most", kMaxSensors));
    std::set<std::string> names;
    for (const Sensor& sensor : rig_.sensors) {
      const std::string key = "sensors." + sensor.name;
      require(!sensor.name.empty() && sensor.name.find_first_of(".=") == std::string::npos &&
                  printable(sensor.name) == sensor.name,
              key, "is not a usable name; give one without \".\", \"=\" or control characters");
      require(names.insert(sensor.name).second, key, "is given twice; rename one");
      check_sensor(sensor, key);
    }
    if (rig_.truth) check_source(*rig_.truth, "truth", truth_column_names());
    return fault_;
  }

 private:
  void require(bool good, const std::string& key, const std::string& complaint) {
    if (!good && !fault_) fault_ = RigFault{key, complaint};
  }

  void within(double value, double low, double high, const std::string& key, const char* unit) {
    require(value >= low && value <= high, key,
            fmt::format("is {:g}, which cannot be; give {:g} to {:g}{}", value, low, high, unit));
  }

  // Zero stands for a value that is not given.
  void unset_or_within(double value, double low, double high, const std::string& key, const char* unit) {
    if (value != 0) within(value, low, high, key, unit);
  }

  void check_drive() {
    const Drive& drive = rig_.drive;
    unset_or_within(drive.wheel_radius_m, kMinLengthM, kMaxWheelRadiusM, "drive.wheel_radius_m", " metres");
    unset_or_within(drive.track_m, kMinLengthM, kMaxLengthM, "drive.track_m", " metres");
    unset_or_within(drive.wheelbase_m, kMinLengthM, kMaxLengthM, "drive.wheelbase_m", " metres");
    if (drive.type != DriveType::omni) {
      require(drive.wheels.empty(), "drive.wheels",
              "is for an omni drive; remove it, or set drive.type: omni");
      return;
    }
    std::set<std::string> names = {"", "t", "nsec"};
    for (const OmniWheel& wheel : drive.wheels) {
      const std::string key = "drive.wheels." + wheel.name;
      require(names.insert(wheel.name).second, key, "has the name of another column; rename it");
      within(wheel.x_m, -kMaxLengthM, kMaxLengthM, key + ".x_m", " metres");
      within(wheel.y_m, -kMaxLengthM, kMaxLengthM, key + ".y_m", " metres");
      within(wheel.heading_deg, -kMaxAngleDeg, kMaxAngleDeg, key + ".heading_deg", " degrees");
    }
  }

  void check_sensor(const Sensor& sensor, const std::string& key) {
    for (int i = 0; i < 3; ++i) {
      within(sensor.mount.xyz_m[i], -kMaxLengthM, kMaxLengthM, key + ".mount.xyz_m", " metres");
      within(sensor.mount.rpy_deg[i], -kMaxAngleDeg, kMaxAngleDeg, key + ".mount.rpy_deg", " degrees");
    }
    if (sensor.type == SensorType::camera) check_camera(sensor, key);
    if (sensor.type == SensorType::wheels) check_wheels(sensor, key);
    check_source(sensor.source, key, column_names(sensor.type, rig_.drive));
  }

  void check_source(const LogSource& source, const std::string& key, const ColumnNames& known) {
    const double exponent = std::log10(source.seconds_per_time_unit);
    require(exponent > -9.5 && exponent < 0.5 && std::abs(exponent - std::round(exponent)) < 1e-9,
            key + ".time_unit", "is not a power of ten of a second; use s, ms, us or ns");
    within(source.time_offset_s, -4e9, 4e9, key + ".time_offset_s", " seconds");
    for (const auto& [name, theirs] : source.columns) {
      const std::string column_key = fmt::format("{}.columns.{}", key, name);
      require(std::find(known.begin(), known.end(), name) != known.end(), column_key,
              "is not a column that this can have; " + suggestion(name, known));
      require(theirs.find_first_not_of("-0") != std::string::npos, column_key,
              "names no column; give a header, or a column number from 1");
      require(!starts_with(theirs, "-") || (name != "t" && name != "nsec"), column_key,
              "would turn time backwards; remove the \"-\"");
    }
  }

  void check_wheels(const Sensor& sensor, const std::string& key) {
    const WheelSettings& wheels = sensor.wheels;
    const Drive& drive = rig_.drive;
    const auto need = [&](bool needed, double value, const char* drive_key, const char* what) {
      require(!needed || value != 0, drive_key,
              fmt::format("is missing, and {} needs it; give {}", key, what));
    };
    unset_or_within(wheels.ticks_per_turn, 1e-3, 1e12, key + ".ticks_per_turn", "");
    unset_or_within(wheels.wraps_at, 1e-3, 2e19, key + ".wraps_at", "");
    require(wheels.unit != WheelUnit::ticks || wheels.ticks_per_turn != 0, key + ".ticks_per_turn",
            "is missing; give the counts for one turn of the wheel");
    require(wheels.unit == WheelUnit::ticks || wheels.ticks_per_turn == 0, key + ".ticks_per_turn",
            "would be ignored; remove it, or set unit: ticks");
    const auto steering = sensor.source.columns.find("steering");
    const bool has_steering = steering != sensor.source.columns.end() && steering->second != kNoColumn;
    const DriveType type = drive.type;
    const bool steers_by_speed = type == DriveType::differential || type == DriveType::skid ||
                                 type == DriveType::tracked || type == DriveType::mecanum;
    need(wheels.unit != WheelUnit::m, drive.wheel_radius_m, "drive.wheel_radius_m", "the wheels' radius");
    need(steers_by_speed, drive.track_m, "drive.track_m", "the distance between left and right wheels");
    need(type == DriveType::mecanum || type == DriveType::tricycle || has_steering, drive.wheelbase_m,
         "drive.wheelbase_m", "the distance between the axles");
    require(type != DriveType::omni ||
                (drive.wheels.size() >= 3 && drive.wheels.size() <= WheelReading::kMaxWheels),
            "drive.wheels",
            fmt::format("has {} wheels; give 3 to {}, each as NAME: {{x_m: 0.2, y_m: 0, heading_deg: 90}}",
                        drive.wheels.size(), WheelReading::kMaxWheels));
  }

  void check_camera(const Sensor& sensor, const std::string& key) {
    const CameraSettings& camera = sensor.camera;
    const std::set<CameraRole> roles(camera.roles.begin(), camera.roles.end());
    require(!roles.empty() && roles.size() == camera.roles.size(), key + ".roles",
            "must name each role once; give [ground], [horizon] or both");
    check_intrinsics(camera.intrinsics, key + ".intrinsics");
    within(camera.readout_s, -1, 1, key + ".readout_s", " seconds");
    unset_or_within(camera.fps, 1e-3, 1e4, key + ".fps", "");
    require(roles.count(CameraRole::ground) == 0 || sensor.mount.xyz_m[2] > 0, key + ".mount.xyz_m",
            "does not put the camera above the ground; give its height as the third number");
    const auto is_the_range = [&](const Sensor& other) {
      return other.name == camera.height_from && other.type == SensorType::range;
    };
    require(camera.height_from.empty() || std::any_of(rig_.sensors.begin(), rig_.sensors.end(), is_the_range),
            key + ".height_from",
            fmt::format("is {}, which is no range sensor; name a sensor of type range",
                        in_quotes(camera.height_from)));
    const GreyImage& mask = camera.mask;
    const Intrinsics& lens = camera.intrinsics;
    require(mask.width >= 0 && mask.pixels.size() == static_cast<std::size_t>(mask.width) * mask.height,
            key + ".mask", "does not hold width times height pixels; fill it");
    if (mask.pixels.empty()) return;
    require(lens.width == 0 || (mask.width == lens.width && mask.height == lens.height), key + ".mask",
            fmt::format("is {}x{}, but the calibration is for {}x{}; draw it at that size", mask.width,
                        mask.height, lens.width, lens.height));
    require(*std::max_element(mask.pixels.begin(), mask.pixels.end()) != 0, key + ".mask",
            "is all black; paint white where the camera may look");
  }

  void check_intrinsics(const Intrinsics& lens, const std::string& key) {
    constexpr auto kMaxSide = static_cast<double>(kMaxPictureSide);
    within(lens.fx, 5, 1e6, key + ".fx", " pixels");
    within(lens.fy, 5, 1e6, key + ".fy", " pixels");
    unset_or_within(lens.width, 1, kMaxSide, key + ".width", " pixels");
    unset_or_within(lens.height, 1, kMaxSide, key + ".height", " pixels");
    require((lens.width == 0) == (lens.height == 0), key, "has only one of width and height; give both");
    within(lens.cx, 0, lens.width > 0 ? lens.width : kMaxSide, key + ".cx", " pixels");
    within(lens.cy, 0, lens.height > 0 ? lens.height : kMaxSide, key + ".cy", " pixels");
    const std::size_t count = lens.distortion.size();
    const bool fisheye = lens.model == LensModel::equidistant;
    require(count == 0 || count == 4 || (!fisheye && (count == 5 || count == 8)), key + ".distortion",
            fmt::format("has {} numbers; give {}", count,
                        fisheye ? "4: k1 k2 k3 k4" : "4, 5 or 8: k1 k2 p1 p2 [k3 [k4 k5 k6]]"));
    for (const double term : lens.distortion) within(term, -1e6, 1e6, key + ".distortion", "");
  }

  const Rig& rig_;
  std::optional<RigFault> fault_;
};

}  // namespace

std::optional<RigFault> find_rig_fault(const Rig& rig) { return RigChecker(rig).first_fault(); }

void check_rig(const Rig& rig) {
  if (const auto fault = find_rig_fault(rig)) {
    throw Error(fmt::format("{}: {} {}", rig.path.empty() ? "rig" : rig.path, printable(fault->key),
                            fault->complaint));
  }
}

std::size_t sensor_index(const Rig& rig, const std::string& name) {
  std::vector<std::string> names;
  for (const Sensor& sensor : rig.sensors) {
    if (sensor.name == name) return names.size();
    names.push_back(sensor.name);
  }
  throw Error(fmt::format("the rig has no sensor {}; {}", in_quotes(name),
                          names.empty() ? "add it" : suggestion(name, names)));
}

}  // namespace treadlight
