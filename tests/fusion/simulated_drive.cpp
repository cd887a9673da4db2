#include "tests/fusion/simulated_drive.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "geometry/rotation.h"

namespace treadlight::simulated {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kStepS = 1e-9 * Log::kStepNs;
constexpr double kEaseS = 0.4;
constexpr double kRadiusM = 0.1;
constexpr double kTrackM = 0.5;
constexpr double kWheelbaseM = 0.4;
constexpr double kCountsPerRad = 500;
constexpr double kOmniRadiusM = 0.25;

class Noise {
 public:
  explicit Noise(std::uint64_t seed) : engine_(seed) {}
  double operator()(double sigma) { return sigma * normal_(engine_); }
  Vector3d vector(double sigma) { return to_eigen({(*this)(sigma), (*this)(sigma), (*this)(sigma)}); }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
};

bool is_steered(DriveType type) { return type == DriveType::ackermann || type == DriveType::tricycle; }
bool is_skid(DriveType type) { return type == DriveType::skid || type == DriveType::tracked; }
bool can_strafe(DriveType type) { return type == DriveType::mecanum || type == DriveType::omni; }
double lever_m(DriveType type) {
  return type == DriveType::mecanum ? (kTrackM + kWheelbaseM) / 2 : kTrackM / 2;
}

Leg motion_at(const std::vector<Leg>& legs, double time_s) {
  Leg before = legs.front();
  for (const Leg& leg : legs) {
    if (time_s < leg.seconds) {
      const double share = (1 - std::cos(kPi * std::min(1.0, time_s / kEaseS))) / 2;
      const auto mix = [&](double Leg::*part) { return before.*part + share * (leg.*part - before.*part); };
      return {0, mix(&Leg::forward_m_s), mix(&Leg::left_m_s), mix(&Leg::turn_rad_s), mix(&Leg::spin_m_s)};
    }
    time_s -= leg.seconds;
    before = leg;
  }
  return before;
}

/// The true motion, and the twist that the wheels take it to be, integrated.
struct Path {
  std::vector<Vector3d> position_m;
  std::vector<Matrix3d> attitude;
  std::vector<Vector3d> wheel_twist;  ///< forward, left, turn; over the step that ends here
};

Path follow_legs(const Scenario& scenario, Noise& noise) {
  const Flaws& flaws = scenario.flaws;
  const bool rolls = scenario.drive != DriveType::free;
  const double lever = lever_m(scenario.drive);
  const double across = is_skid(scenario.drive) ? 0.004 : can_strafe(scenario.drive) ? 0.005 : 0.003;
  const double turning = is_skid(scenario.drive) ? 0.04 : 0.015;
  double seconds = 0;
  for (const Leg& leg : scenario.legs) seconds += leg.seconds;

  Path path;
  Vector3d place_m = Vector3d::Zero();
  Vector3d rough_creep = Vector3d::Zero();
  Vector3d creep = Vector3d::Zero();
  double yaw_rad = 0;
  double driven_m = 0;
  const Vector3d phase_rad = noise.vector(10);
  for (int i = 0; i * kStepS < seconds; ++i) {
    const double time_s = (i - 0.5) * kStepS;
    const Leg now = motion_at(scenario.legs, time_s);
    const double speed_m_s = std::hypot(now.forward_m_s, now.left_m_s);
    // Creep is white noise, smoothed twice so that the body's acceleration stays like a real one's.
    rough_creep += (noise.vector(1 / std::sqrt(kStepS)) - rough_creep) * (kStepS / 0.08);
    creep += (rough_creep - creep) * (kStepS / 0.08);
    const double rims_m_s = std::abs(now.turn_rad_s) * lever;
    const auto creep_m_s = [&](int axis, double straight, double turned) {
      const double variance = straight * straight * speed_m_s + turned * turned * rims_m_s;
      return scenario.wheel_creep * creep[axis] * std::sqrt(variance * (1 + speed_m_s));
    };
    const double sideways_m_s = rolls ? creep_m_s(1, across, turning / 2) : 0;
    const double strafe_m_s = can_strafe(scenario.drive) ? now.left_m_s + sideways_m_s : 0;
    const double left_m_s =
        now.left_m_s - flaws.slide_m_rad * now.turn_rad_s + (can_strafe(scenario.drive) ? 0 : sideways_m_s);
    const double forward_m_s =
        (now.forward_m_s + now.spin_m_s + creep_m_s(0, 0.004, turning / 2)) / flaws.wheel_scale;
    const double turn_rad_s =
        now.turn_rad_s + creep_m_s(2, across, turning) / lever - flaws.veer_rad_m * forward_m_s;
    path.wheel_twist.emplace_back(forward_m_s, strafe_m_s / flaws.side_gain(time_s) / flaws.wheel_scale,
                                  turn_rad_s / flaws.turn_gain / flaws.wheel_scale);

    if (i > 0) {
      const Vector3d heading(0, 0, yaw_rad + now.turn_rad_s * kStepS / 2);
      place_m += rotation_from_vector(heading) * Vector3d(now.forward_m_s, left_m_s, 0) * kStepS;
      yaw_rad += now.turn_rad_s * kStepS;
      driven_m += std::min(speed_m_s, 1.0) * kStepS;  // springs keep a fast body from following every bump
    }
    const auto bump = [&](int axis, double per_m) {
      return (std::sin(per_m * driven_m + phase_rad[axis]) - std::sin(phase_rad[axis])) * 0.003;
    };
    path.position_m.emplace_back(place_m + Vector3d(0, 0, bump(2, 9) / 2));
    path.attitude.push_back(rotation_from_rpy({bump(0, 13), bump(1, 11), yaw_rad}));
  }
  return path;
}

Rig make_rig(const Scenario& scenario) {
  Rig rig;
  rig.drive = {scenario.drive, kRadiusM, kTrackM, kWheelbaseM, {}, 0.2};
  for (int i = 0; i < 3 && scenario.drive == DriveType::omni; ++i) {
    const double bearing_deg = -60 + 120 * i;
    rig.drive.wheels.push_back({"wheel" + std::to_string(i),
                                kOmniRadiusM * std::cos(bearing_deg * kRadPerDeg),
                                kOmniRadiusM * std::sin(bearing_deg * kRadPerDeg), bearing_deg + 90});
  }
  const auto add = [&](int rate_hz, const char* name, SensorType type, const Mount& mount) {
    if (rate_hz == 0) return;
    Sensor& sensor = rig.sensors.emplace_back();
    sensor.name = name;
    sensor.type = type;
    sensor.mount = mount;
    sensor.wheels = scenario.wheels;
    sensor.flow.counts_per_rad = kCountsPerRad;
    sensor.camera.roles = {scenario.role};
    sensor.camera.intrinsics.fx = sensor.camera.intrinsics.fy = 500;
    sensor.camera.intrinsics.cx = sensor.camera.intrinsics.cy = 250;
  };
  const Mount imu{{-0.1, 0.05, 0.2}, {180, 0, 90}};
  add(scenario.imu_hz, "imu", SensorType::imu, scenario.split_imu ? Mount{} : imu);
  add(scenario.split_imu ? scenario.imu_hz : 0, "accel", SensorType::imu, imu);
  add(scenario.wheels_hz, "wheels", SensorType::wheels, {});
  add(scenario.odometry_hz, "twist", SensorType::odometry, {{0.2, 0.1, 0}, {0, 0, 90}});
  add(scenario.camera_hz, "camera", SensorType::camera,
      {{0.3, 0.05, 0.3}, {0, scenario.role == CameraRole::ground ? 90.0 : 0, 0}});
  add(scenario.second_camera_hz, "rear", SensorType::camera, {{-0.3, 0, 0.25}, {0, 90, 0}});
  add(scenario.chips > 0, "port", SensorType::flow, {{0.2, 0.2, 0.15}, {}});
  add(scenario.chips > 1, "starboard", SensorType::flow, {{0.2, -0.2, 0.15}, {}});
  return rig;
}

ImuReading feel(const Scenario& scenario, const Sensor& sensor, const Path& path, std::size_t i,
                Noise& noise) {
  // The two ends have no neighbour, and borrow that of the next step.
  i = std::clamp<std::size_t>(i, 1, path.attitude.size() - 2);
  const auto place_m = [&](std::size_t k) {
    return Vector3d(path.position_m[k] + path.attitude[k] * to_eigen(sensor.mount.xyz_m));
  };
  const Vector3d acceleration = (place_m(i + 1) - 2 * place_m(i) + place_m(i - 1)) / (kStepS * kStepS);
  const Vector3d force = path.attitude[i].transpose() * (acceleration + Vector3d(0, 0, 9.81));
  const Vector3d rate =
      vector_from_rotation(path.attitude[i - 1].transpose() * path.attitude[i + 1]) / (2 * kStepS);
  const Matrix3d sensor_from_body = body_from_sensor(sensor.mount).transpose();
  const Flaws& flaws = scenario.flaws;
  const double root_hz = std::sqrt(scenario.imu_hz);
  ImuReading reading;
  if (sensor.name == "imu") {
    reading.gyro = to_array(sensor_from_body * (rate.cwiseQuotient(to_eigen(flaws.gyro_scale)) +
                                                to_eigen(flaws.gyro_bias_rad_s)) +
                            noise.vector(2e-4 * root_hz));
  }
  if (sensor.name == "accel" || !scenario.split_imu) {
    reading.accel =
        to_array(sensor_from_body * (force + to_eigen(flaws.accel_bias_m_s2)) + noise.vector(3e-3 * root_hz));
  }
  return reading;
}

/// The speed of each rim, and the steering, for a twist on the rig's geometry.
WheelReading rim_speeds(const Rig& rig, const Vector3d& twist) {
  const double x = twist.x();
  const double y = twist.y();
  const double w = twist.z();
  const double steering_rad = std::abs(x) > 1e-3 ? std::atan(w * kWheelbaseM / x) : 0;
  const double spin = w * lever_m(rig.drive.type);
  if (rig.drive.type == DriveType::mecanum)
    return {{x - y - spin, x + y + spin, x + y - spin, x - y + spin}, 4, {}};
  if (rig.drive.type == DriveType::ackermann) return {{x}, 1, steering_rad};
  if (rig.drive.type == DriveType::tricycle) return {{x / std::cos(steering_rad)}, 1, steering_rad};
  if (rig.drive.type == DriveType::skid) return {{x - spin, x + spin, x - spin, x + spin}, 4, {}};
  if (rig.drive.type != DriveType::omni) return {{x - spin, x + spin}, 2, {}};
  WheelReading speeds;
  for (const OmniWheel& wheel : rig.drive.wheels) {
    const double heading_rad = wheel.heading_deg * kRadPerDeg;
    speeds.values[speeds.count++] = x * std::cos(heading_rad) + y * std::sin(heading_rad) + w * kOmniRadiusM;
  }
  return speeds;
}

void add_wheels(Log& log, std::size_t sensor, const Path& path) {
  const WheelSettings& settings = log.scenario.wheels;
  const double per_m = settings.unit == WheelUnit::m     ? 1
                       : settings.unit == WheelUnit::rad ? 1 / kRadiusM
                                                         : settings.ticks_per_turn / (2 * kPi * kRadiusM);
  const std::size_t every = 200 / log.scenario.wheels_hz;
  WheelReading total;
  WheelReading reported;
  for (std::size_t i = 0; i + 1 < path.wheel_twist.size(); ++i) {
    const WheelReading step = rim_speeds(log.rig, path.wheel_twist[i]);
    for (std::size_t k = 0; k < step.count; ++k) total.values[k] += step.values[k] * kStepS * per_m;
    if (i % every != 0) continue;
    WheelReading reading = rim_speeds(log.rig, (path.wheel_twist[i] + path.wheel_twist[i + 1]) / 2);
    for (std::size_t k = 0; k < step.count; ++k) {
      const double count =
          settings.unit == WheelUnit::ticks ? std::floor(total.values[k] + 0.5) : total.values[k];
      double& value = reading.values[k];
      value = settings.reading == WheelQuantity::velocity ? value * per_m
              : settings.reading == WheelQuantity::delta  ? count - reported.values[k]
                                                          : count;
      if (settings.wraps_at > 0) value -= settings.wraps_at * std::floor(value / settings.wraps_at);
      reported.values[k] = count;
    }
    log.samples.push_back({sensor, Log::kStartNs + Log::kStepNs * static_cast<std::int64_t>(i), reading});
  }
}

/// The chip follows the point where its line of sight meets the ground, and errs by 0.8 % after a metre.
void add_chip(Log& log, std::size_t sensor, const Path& path, Noise& noise) {
  const std::size_t rank = log.rig.sensors[sensor].name == "port" ? 0 : 1;
  const Vector3d mount_m = to_eigen(log.rig.sensors[sensor].mount.xyz_m);
  const Matrix3d chip_from_body = rotation_from_vector({0, 0, -log.scenario.flaws.chip_yaw_rad[rank]});
  const auto eye_m = [&](std::size_t i) { return Vector3d(path.position_m[i] + path.attitude[i] * mount_m); };
  Vector3d total = Vector3d::Zero();
  Vector3d reported = total;
  for (std::size_t i = 1; i < path.attitude.size(); ++i) {
    const Vector3d ground_m = eye_m(i - 1) - path.attitude[i - 1].col(2) * mount_m.z();
    Vector3d moved_m = path.attitude[i].transpose() * (eye_m(i) - ground_m) - Vector3d(0, 0, mount_m.z());
    moved_m += noise.vector(0.008 * std::sqrt(moved_m.norm()));
    total += chip_from_body * moved_m * (log.scenario.flaws.chip_scale[rank] * kCountsPerRad / mount_m.z());
    if (i % 4 != 0) continue;
    const Vector3d counts = (total - reported).array().round();
    reported += counts;
    log.samples.push_back({sensor, Log::kStartNs + Log::kStepNs * static_cast<std::int64_t>(i),
                           FlowReading{counts.x(), counts.y(), 160}});
  }
}

void add_samples(Log& log, std::size_t index, const Path& path, Noise& noise) {
  const Scenario& scenario = log.scenario;
  const Sensor& sensor = log.rig.sensors[index];
  const int rate_hz = sensor.type == SensorType::imu        ? scenario.imu_hz
                      : sensor.type == SensorType::odometry ? scenario.odometry_hz
                      : sensor.name == "rear"               ? scenario.second_camera_hz
                                                            : scenario.camera_hz;
  for (std::size_t i = 0; i + 1 < path.attitude.size(); i += 200 / rate_hz) {
    Sample sample{index, Log::kStartNs + Log::kStepNs * static_cast<std::int64_t>(i), {}};
    if (sensor.type == SensorType::imu) {
      sample.reading = feel(scenario, sensor, path, i, noise);
    } else if (sensor.type == SensorType::odometry) {
      // It sits at (0.2, 0.1) and faces left, so the body's forward is its right.
      const Vector3d twist = (path.wheel_twist[i] + path.wheel_twist[i + 1]) / 2;
      sample.reading =
          OdometryReading{twist.y() + 0.2 * twist.z(), -(twist.x() - 0.1 * twist.z()), twist.z()};
    } else {
      sample.time_ns += std::llround(scenario.flaws.camera_late_s * 1e9);
      sample.reading = ImageView{&log.pictures[i], 1, 1, 1};
    }
    log.samples.push_back(sample);
  }
}

}  // namespace

Flaws typical_flaws(DriveType drive, std::uint64_t seed) {
  Noise noise(seed * 7919);
  Flaws flaws;
  flaws.gyro_bias_rad_s = to_array(noise.vector(0.01));
  flaws.gyro_scale = to_array(Vector3d::Ones() + noise.vector(0.007));
  flaws.accel_bias_m_s2 = to_array(noise.vector(0.08));
  flaws.wheel_scale = 1 + noise(0.025);
  flaws.turn_gain = std::max(0.4, 1 + noise(is_skid(drive) ? 0.3 : 0.12));
  flaws.veer_rad_m = noise(0.003 * (is_steered(drive) ? 2 : 1) / lever_m(drive));
  flaws.slide_m_rad = noise(is_skid(drive)                  ? 0.15
                            : drive == DriveType::ackermann ? 0.06
                            : can_strafe(drive)             ? 0
                                                            : 0.012);
  flaws.side_gain = [gain = 1 + noise(0.06)](double /*time_s*/) { return gain; };
  flaws.mount_error_rad = to_array(noise.vector(0.015));
  flaws.camera_late_s = kStepS * std::round(std::abs(noise(0.02)) / kStepS);
  flaws.camera_scale = 1 + noise(0.003);
  for (double& scale : flaws.chip_scale) scale = 1 + noise(0.08);
  for (double& yaw_rad : flaws.chip_yaw_rad) yaw_rad = noise(0.015);
  return flaws;
}

std::vector<Leg> eventful_legs(DriveType drive) {
  const double strafe_m_s = can_strafe(drive) || drive == DriveType::free ? 0.3 : 0;
  return {{1},
          {1.5, 0.8},
          {1.5, 0.6, strafe_m_s, 0.6},
          {1.2, 0, 0, 0, 0.5},
          {1.3, 0.7, -strafe_m_s, -0.7},
          {1.2, 0.45, 0, 0, 0.15},
          {1.2, 0.9},
          {1.1, 0.4, 0.2},
          {1.5},
          {1.5, -0.5, 0, 0.3},
          {1}};
}

std::vector<Leg> winding_legs(double seconds) {
  std::vector<Leg> legs{{1}};
  for (int lap = 0; lap * 8 < seconds; ++lap) {
    legs.insert(legs.end(), {{2, 0.9}, {2, 0.5, 0, 0.7}, {1.5, 0.7}, {1.5, 1, 0, -0.8}, {1, 0.3}});
  }
  return legs;
}

const TruePose& Log::truth_at(std::int64_t time_ns) const {
  const std::int64_t last = static_cast<std::int64_t>(truth.size()) - 1;
  return truth[std::clamp<std::int64_t>((time_ns - kStartNs + kStepNs / 2) / kStepNs, 0, last)];
}

void silence(Log& log, const std::string& name, const Span& span) {
  const auto is_lost = [&](const Sample& sample) {
    return (name.empty() || log.rig.sensors[sample.sensor].name == name) &&
           span.holds(seconds_of(sample.time_ns));
  };
  log.samples.erase(std::remove_if(log.samples.begin(), log.samples.end(), is_lost), log.samples.end());
}

Log simulate(const Scenario& scenario) {
  Noise noise(scenario.seed);
  const Path path = follow_legs(scenario, noise);
  Log log{scenario, make_rig(scenario), {}, {}, std::vector<std::uint8_t>(path.attitude.size()), {}};
  for (std::size_t i = 0; i < path.attitude.size(); ++i) {
    const Eigen::Quaterniond attitude(path.attitude[i]);
    log.truth.push_back(
        {to_array(path.position_m[i]), {attitude.x(), attitude.y(), attitude.z(), attitude.w()}});
  }
  for (std::size_t sensor = 0; sensor < log.rig.sensors.size(); ++sensor) {
    if (log.rig.sensors[sensor].type == SensorType::wheels) {
      add_wheels(log, sensor, path);
    } else if (log.rig.sensors[sensor].type == SensorType::flow) {
      add_chip(log, sensor, path, noise);
    } else {
      add_samples(log, sensor, path, noise);
    }
  }
  std::stable_sort(log.samples.begin(), log.samples.end(),
                   [](const Sample& a, const Sample& b) { return a.time_ns < b.time_ns; });
  return log;
}

}  // namespace treadlight::simulated
