#pragma once

// A robot's samples, with no pictures: a stand-in for the front ends gives the camera's motion.
// It shares no model with the filter.

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "host/odometer_core.h"

namespace treadlight::simulated {

/// A stretch of steady motion. The robot eases from each into the next.
struct Leg {
  double seconds = 0;
  double forward_m_s = 0;
  double left_m_s = 0;  ///< a slide, unless the drive is holonomic
  double turn_rad_s = 0;
  double spin_m_s = 0;  ///< how much faster than the ground the wheels run
};

struct Span {
  double from_s = 0;
  double to_s = 0;
  bool holds(double time_s) const { return time_s >= from_s && time_s < to_s; }
};

/// How the robot differs from its rig.
struct Flaws {
  Vector3 gyro_bias_rad_s{};
  Vector3 gyro_scale{1, 1, 1};
  Vector3 accel_bias_m_s2{};
  double wheel_scale = 1;  ///< true travel over nominal travel
  double turn_gain = 1;    ///< nominal track over effective track
  double veer_rad_m = 0;
  double slide_m_rad = 0;
  std::function<double(double time_s)> side_gain = [](double /*time_s*/) { return 1.0; };
  Vector3 mount_error_rad{};
  double camera_late_s = 0;  ///< a multiple of the step of the truth
  double camera_scale = 1;
  std::array<double, 2> chip_scale{1, 1};  ///< read over true
  std::array<double, 2> chip_yaw_rad{};
};

struct Scenario {
  DriveType drive = DriveType::differential;
  std::vector<Leg> legs;
  Flaws flaws;
  /// Rates divide 200; zero leaves the sensor out.
  int imu_hz = 100;
  int wheels_hz = 50;
  int camera_hz = 20;
  int odometry_hz = 0;
  int second_camera_hz = 0;
  int chips = 0;           ///< up to two, with lenses, at 50 Hz
  bool split_imu = false;  ///< gyro and accelerometer are two sensors
  /// A `side` camera votes late, and wrongly in one frame of 25, for a set speed of 0.2 m/s.
  CameraRole role = CameraRole::ground;
  WheelSettings wheels{WheelQuantity::position, WheelUnit::ticks, 4096, 0};
  double wheel_creep = 1;  ///< scales the small random slip of wheels that grip
  Span blackout;
  Span passer_by;  ///< the camera follows something that moves sideways at 0.4 m/s
  std::uint64_t seed = 1;
};

/// Flaws of the sizes that docs/estimator.md gives as expected.
Flaws typical_flaws(DriveType drive, std::uint64_t seed);

/// Rest, straights, turns both ways, a stall, a partial slip, a slide, a stop and reversing: 14 s.
std::vector<Leg> eventful_legs(DriveType drive);
/// Speeding up, slowing down and turning both ways, for about this long, with no slip.
std::vector<Leg> winding_legs(double seconds);

struct TruePose {
  Vector3 position_m{};
  Quaternion attitude;
};

struct Log {
  static constexpr std::int64_t kStartNs = 1'700'000'000'000'000'000;
  static constexpr std::int64_t kStepNs = 5'000'000;

  Scenario scenario;
  Rig rig;
  std::vector<Sample> samples;  ///< in order of their stamps
  std::vector<TruePose> truth;  ///< every kStepNs from kStartNs
  /// A frame's picture points at the element that has the index of its true pose.
  std::vector<std::uint8_t> pictures;

  std::function<void(std::int64_t time_ns, const CameraPrediction&)> on_prediction;

  const TruePose& truth_at(std::int64_t time_ns) const;
};

Log simulate(const Scenario& scenario);

/// Takes out the samples of the sensor with this name, or of all for an empty one.
void silence(Log& log, const std::string& name, const Span& span);

struct Replay {
  std::vector<State> states;
  Summary summary;

  /// The last state at or before this long after the start.
  const State& at(double time_s) const;
  double learnt(const char* name) const { return summary.learnt.at(name).value; }
};

Replay replay(const Log& log, const OdometerOptions& options = {});

double seconds_of(std::int64_t time_ns);
double yaw_of(const Quaternion& q);
/// Estimate less truth: x, y and heading.
std::array<double, 3> planar_error(const State& state, const TruePose& truth);
double end_error_m(const Log& log, const Replay& replay);
double end_error_deg(const Log& log, const Replay& replay);
/// The normalised squared errors of position (two degrees of freedom) and of heading (one).
std::array<double, 2> nees(const State& state, const TruePose& truth);

}  // namespace treadlight::simulated
