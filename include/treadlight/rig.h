#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "treadlight/device.h"
#include "treadlight/image.h"
#include "treadlight/vectors.h"

namespace treadlight {

/// A sensor's place in the body frame (x forward, y left, z up), with angles as in URDF.
/// A camera looks along its x, with its z at the top of the picture.
struct Mount {
  Vector3 xyz_m{};
  Vector3 rpy_deg{};
};

enum class DriveType { free, differential, skid, ackermann, tracked, mecanum, omni, tricycle };

/// One wheel of an `omni` drive: where it touches the ground, and the way it pushes when it counts up.
struct OmniWheel {
  std::string name;
  double x_m = 0;
  double y_m = 0;
  double heading_deg = 0;
};

/// Lengths are full lengths, and zero where the rig does not give them.
struct Drive {
  DriveType type = DriveType::free;
  double wheel_radius_m = 0;
  double track_m = 0;
  double wheelbase_m = 0;
  std::vector<OmniWheel> wheels;
  double speed_m_s = 0;  ///< of a robot that has one speed, for the `side` role
};

enum class LensModel {
  pinhole,     ///< k1 k2 p1 p2 [k3 [k4 k5 k6]]: radial-tangential, or rational with all eight
  equidistant  ///< k1 k2 k3 k4: fisheye
};

struct Intrinsics {
  double fx = 0;
  double fy = 0;
  double cx = 0;
  double cy = 0;
  LensModel model = LensModel::pinhole;
  std::vector<double> distortion;  ///< in OpenCV's order
  int width = 0;                   ///< of the calibrated picture; zero if unknown
  int height = 0;
};

enum class CameraRole {
  ground,
  horizon,
  side,
  depth,  ///< grey16 pictures in millimetres, which tell the `horizon` cameras what is near
  stereo  ///< a second view, for the same purpose
};
enum class GroundMethod { automatic, patches, tracks, dense };

struct CameraSettings {
  std::vector<CameraRole> roles;
  Intrinsics intrinsics;
  GroundMethod method = GroundMethod::automatic;
  double readout_s = 0;     ///< top row to bottom row; the stamp is the middle row's
  std::string height_from;  ///< the name of a range sensor, or empty
  GreyImage mask;           ///< black where the picture is to be ignored; empty for none
  std::string times;        ///< a file of frame times, or empty
  double fps = 0;           ///< for frames without times; zero if not given
  std::string classifier;   ///< the path of a file from `treadlight train`, for the `side` role, or empty
};

enum class GyroUnit { rad_s, deg_s };
enum class AccelUnit { m_s2, g };

enum class ImuGrade {
  consumer,  ///< MEMS, with a gyro bias of up to a degree a second
  tactical   ///< a gyro bias of a few degrees an hour, or better
};

/// Per root hertz, as Kalibr has them, and in SI units whatever the readings' are. Zero where not known.
struct ImuNoise {
  double gyro_density = 0;
  double gyro_walk = 0;
  double accel_density = 0;
  double accel_walk = 0;
};

struct ImuSettings {
  GyroUnit gyro_unit = GyroUnit::rad_s;
  AccelUnit accel_unit = AccelUnit::m_s2;
  ImuGrade grade = ImuGrade::consumer;
  ImuNoise noise{};
};

enum class WheelQuantity { position, delta, velocity };
enum class WheelUnit { m, rad, ticks };

struct WheelSettings {
  WheelQuantity reading = WheelQuantity::position;
  WheelUnit unit = WheelUnit::m;
  double ticks_per_turn = 0;
  double wraps_at = 0;             ///< the counter's modulus; zero if not given
  std::vector<double> scales{};    ///< each wheel's radius over the drive's, in the readings' order; or empty
  double steering_offset_deg = 0;  ///< added to each steering angle
};

/// A chip with a lens has `counts_per_rad`, and one that touches the ground has `counts_per_m`.
struct FlowSettings {
  double counts_per_rad = 0;
  double counts_per_m = 0;
  double period_s = 0;        ///< the time that one reading covers; zero for the time since the one before
  std::string height_from;    ///< the name of a range sensor, or empty
  double good_quality = 150;  ///< what the chip reports on a good surface
  std::string group;          ///< chips that share a name here are one multi-focal unit
  double focus_m = 0;         ///< for such a chip: the height at which it is sharpest
  /// By class of lighting: the chip reads c[0] + c[1] h + c[2] h^2 times the truth at the height h.
  std::map<std::string, Vector3> height_scale;
  std::string lighting;  ///< the class that holds now; may be empty unless there are several
};

struct AttitudeSettings {
  double accuracy_deg = 0.5;
};

/// Where a log holds a stream.
struct LogSource {
  std::string path;                            ///< empty for the log itself
  std::map<std::string, std::string> columns;  ///< our name: their header or number; "-" in front flips it
  double seconds_per_time_unit = 1;
  double time_offset_s = 0;  ///< added to each stamp as it is read
};

enum class SensorType { camera, imu, wheels, odometry, range, flow, attitude, command };

/// Of `camera`, `imu`, `wheels`, `flow` and `attitude`, only the one that `type` names counts.
struct Sensor {
  std::string name;
  SensorType type = SensorType::imu;
  Mount mount;
  LogSource source;
  CameraSettings camera;
  ImuSettings imu;
  WheelSettings wheels;
  FlowSettings flow;
  Device device;
  AttitudeSettings attitude;
};

enum class EstimatorType { filter, classic };

enum class Planet { earth, moon, mars };

/// Where the robot drives.
struct Site {
  Planet planet = Planet::earth;
  std::optional<double> latitude_deg;
};

struct LearntValue {
  double value = 0;
  double sigma = 0;
};

/// Calibration by name, such as "sensors.imu.gyro_scale_z". docs/estimator.md lists the names.
using Learnt = std::map<std::string, LearntValue>;

/// A description of the robot. docs/rig.md explains each key.
struct Rig {
  Drive drive;
  std::vector<Sensor> sensors;
  std::optional<LogSource> truth;  ///< for reports; the Odometer never reads it
  std::string path;                ///< of the file that this came from, or empty
  EstimatorType estimator = EstimatorType::filter;
  Site site;
  Mount truth_mount;  ///< of what the truth follows, such as a marker or an antenna
  Learnt learnt;      ///< to start from; a value that is NaN is the nominal one
};

/// Reads a rig file and applies `overrides`, each of the form "a.b.c=value". Throws Error.
Rig load_rig(const std::string& path, const std::vector<std::string>& overrides = {});

/// The value of Sample::sensor for the sensor called `name`. Throws Error if there is none.
std::size_t sensor_index(const Rig& rig, const std::string& name);

}  // namespace treadlight
