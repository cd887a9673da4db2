#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <variant>

#include "treadlight/image.h"
#include "treadlight/vectors.h"

namespace treadlight {

/// In the sensor's own axes, and in the units that the rig names. Either half may be missing.
struct ImuReading {
  std::optional<Vector3> gyro;
  std::optional<Vector3> accel;
};

/// Positive forwards, in the reading and unit that the rig names. `count` says which wheels these are:
/// 1: the driven wheel or axle; 2: left, right; 4: front left, front right, rear left, rear right.
/// An `omni` drive has one value for each of Drive::wheels, in that order.
struct WheelReading {
  static constexpr std::size_t kMaxWheels = 8;
  std::array<double, kMaxWheels> values{};
  std::size_t count = 0;
  std::optional<double> steering_rad;  ///< positive to the left
};

/// A ready twist in the sensor's own axes. A component that the sensor does not measure stays empty.
struct OdometryReading {
  std::optional<double> vx_m_s;
  std::optional<double> vy_m_s;
  std::optional<double> wz_rad_s;
};

struct RangeReading {
  double range_m = 0;
};

/// Counts since the reading before, positive as the chip moves along its own x and y.
struct FlowReading {
  double x_counts = 0;
  double y_counts = 0;
  std::optional<double> quality;  ///< on the chip's own scale; more is better
};

/// From an outside INS. Its world has z up, and any heading.
struct AttitudeReading {
  Quaternion world_from_sensor;
};

/// What the robot was told to do. It holds until the next one.
struct CommandReading {
  double speed_m_s = 0;  ///< positive forwards
};

/// One reading of one sensor. A camera's reading is a view, which need only outlive Odometer::push.
struct Sample {
  std::size_t sensor = 0;  ///< index into Rig::sensors
  std::int64_t time_ns = 0;
  std::variant<ImageView, ImuReading, WheelReading, OdometryReading, RangeReading, FlowReading,
               AttitudeReading, CommandReading>
      reading;
};

}  // namespace treadlight
