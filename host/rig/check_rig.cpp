#include "host/rig/check_rig.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "geometry/camera_roles.h"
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
    within(rig_.site.latitude_deg.value_or(0), -90, 90, "site.latitude_deg", " degrees");
    check_mount(rig_.truth_mount, "truth");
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
    unset_or_within(drive.speed_m_s, 1e-4, 100, "drive.speed_m_s", " metres a second");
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

  void check_mount(const Mount& mount, const std::string& key) {
    for (int i = 0; i < 3; ++i) {
      within(mount.xyz_m[i], -kMaxLengthM, kMaxLengthM, key + ".mount.xyz_m", " metres");
      within(mount.rpy_deg[i], -kMaxAngleDeg, kMaxAngleDeg, key + ".mount.rpy_deg", " degrees");
    }
  }

  template <class Test>
  bool has_sensor(const Test& test) const {
    return std::any_of(rig_.sensors.begin(), rig_.sensors.end(), test);
  }

  void check_height_from(const std::string& name, const std::string& key) {
    const auto is_the_range = [&](const Sensor& other) {
      return other.name == name && other.type == SensorType::range;
    };
    require(name.empty() || has_sensor(is_the_range), key + ".height_from",
            fmt::format("is {}, which is no range sensor; name a sensor of type range", in_quotes(name)));
  }

  void check_imu(const ImuNoise& noise, const std::string& key) {
    unset_or_within(noise.gyro_density, 1e-12, 1, key + ".noise.gyro_density", "");
    unset_or_within(noise.gyro_walk, 1e-15, 1, key + ".noise.gyro_walk", "");
    unset_or_within(noise.accel_density, 1e-12, 1, key + ".noise.accel_density", "");
    unset_or_within(noise.accel_walk, 1e-15, 1, key + ".noise.accel_walk", "");
  }

  void check_flow(const Sensor& sensor, const std::string& key) {
    const FlowSettings& flow = sensor.flow;
    const bool has_lens = flow.counts_per_rad != 0;
    require(has_lens != (flow.counts_per_m != 0), key,
            "needs one scale; give counts_per_rad for a chip with a lens, or counts_per_m for one that "
            "touches the ground");
    unset_or_within(flow.counts_per_rad, 1e-3, 1e7, key + ".counts_per_rad", "");
    unset_or_within(flow.counts_per_m, 1e-3, 1e9, key + ".counts_per_m", "");
    unset_or_within(flow.period_s, 1e-5, 1, key + ".period_s", " seconds");
    within(flow.good_quality, 1e-3, 1e6, key + ".good_quality", "");
    check_height_from(flow.height_from, key);
    require(
        !has_lens || sensor.mount.xyz_m[2] > 0 || !flow.height_from.empty() || !flow.group.empty(),
        key + ".mount.xyz_m",
        "does not put the chip above the ground; give its height as the third number, or set height_from");
    const double rad_per_deg = std::acos(-1.0) / 180;
    const double upright =
        std::cos(sensor.mount.rpy_deg[0] * rad_per_deg) * std::cos(sensor.mount.rpy_deg[1] * rad_per_deg);
    require(std::abs(upright) > 0.7, key + ".mount.rpy_deg",
            "turns the chip away from the ground; unlike a camera, it looks down at [0, 0, 0]");
    check_group(sensor, key);
    check_height_scale(sensor, key);
  }

  void check_group(const Sensor& sensor, const std::string& key) {
    const FlowSettings& flow = sensor.flow;
    unset_or_within(flow.focus_m, 1e-3, kMaxLengthM, key + ".focus_m", " metres");
    if (flow.group.empty()) {
      require(flow.focus_m == 0, key + ".focus_m", "would be ignored; remove it, or give the chip a group");
      return;
    }
    require(flow.focus_m != 0, key + ".focus_m",
            "is missing; give the height at which this chip is sharpest");
    require(flow.counts_per_m == 0, key + ".group",
            "is for chips with lenses; remove it, or give counts_per_rad");
    const auto is_in_group = [&](const Sensor& other) {
      return other.type == SensorType::flow && other.flow.group == flow.group;
    };
    require(has_sensor([&](const Sensor& other) {
              return is_in_group(other) && other.flow.focus_m != flow.focus_m;
            }),
            key + ".group", "has no chip with another focus_m; add one, or remove the key");
    const Sensor& first = *std::find_if(rig_.sensors.begin(), rig_.sensors.end(), is_in_group);
    require(&first == &sensor || (flow.height_scale.empty() && flow.lighting.empty()), key,
            fmt::format("is not the first chip of its group; move height_scale and lighting to {}",
                        in_quotes(first.name)));
  }

  void check_height_scale(const Sensor& sensor, const std::string& key) {
    const FlowSettings& flow = sensor.flow;
    const double height_m = sensor.mount.xyz_m[2];
    std::vector<std::string> classes;
    for (const auto& [name, c] : flow.height_scale) {
      classes.push_back(name);
      const double scale = c[0] + (c[1] + c[2] * height_m) * height_m;
      require(
          height_m <= 0 ? std::isfinite(scale) : scale > 0.2 && scale < 5,
          fmt::format("{}.height_scale.{}", key, name),
          fmt::format(
              "gives {:g} at the mount's height; give [c0, c1, c2] for which c0 + c1 h + c2 h^2 is near 1",
              scale));
    }
    if (classes.empty()) return;
    require(!flow.lighting.empty() || classes.size() == 1, key + ".lighting",
            "is missing; give " + printable(listed(classes)));
    require(flow.lighting.empty() || flow.height_scale.count(flow.lighting) > 0, key + ".lighting",
            fmt::format("is {}, which height_scale lacks; {}", in_quotes(flow.lighting),
                        printable(suggestion(flow.lighting, classes))));
  }

  void check_roles(const Sensor& sensor, const std::string& key) {
    const std::vector<CameraRole>& roles = sensor.camera.roles;
    require(
        roles.size() == 1 || (roles.size() == 2 && roles[0] != roles[1]), key + ".roles",
        "must name each role once, and one or two in all; give [ground], [horizon], [side] or two of them");
    const auto is_command = [](const Sensor& other) { return other.type == SensorType::command; };
    require(
        !has_role(sensor, CameraRole::side) || rig_.drive.speed_m_s != 0 || has_sensor(is_command),
        "drive.speed_m_s",
        fmt::format("is missing, and {} tells only the way; give the robot's speed, or add a command sensor",
                    key));
    require(has_role(sensor, CameraRole::side) || sensor.camera.classifier.empty(), key + ".classifier",
            "would be ignored; remove it, or set roles: [side]");
    if (!only_assists(sensor)) return;
    require(roles.size() == 1, key + ".roles",
            "joins depth or stereo with another role; give that one alone");
    require(has_sensor([](const Sensor& other) { return has_role(other, CameraRole::horizon); }),
            key + ".roles", "serves a horizon camera, and the rig has none; add one, or remove this sensor");
  }

  void check_sensor(const Sensor& sensor, const std::string& key) {
    check_mount(sensor.mount, key);
    if (sensor.type == SensorType::imu) check_imu(sensor.imu.noise, key);
    if (sensor.type == SensorType::flow) check_flow(sensor, key);
    if (sensor.type == SensorType::attitude)
      within(sensor.attitude.accuracy_deg, 1e-4, 30, key + ".accuracy_deg", " degrees");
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
    for (const double scale : wheels.scales) within(scale, 0.5, 2, key + ".scales", "");
    within(wheels.steering_offset_deg, -45, 45, key + ".steering_offset_deg", " degrees");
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
    check_roles(sensor, key);
    check_intrinsics(camera.intrinsics, key + ".intrinsics");
    within(camera.readout_s, -1, 1, key + ".readout_s", " seconds");
    unset_or_within(camera.fps, 1e-3, 1e4, key + ".fps", "");
    require(!has_role(sensor, CameraRole::ground) || sensor.mount.xyz_m[2] > 0, key + ".mount.xyz_m",
            "does not put the camera above the ground; give its height as the third number");
    check_height_from(camera.height_from, key);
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
