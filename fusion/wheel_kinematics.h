#pragma once

// What wheels say of the body's motion, on the rig's nominal geometry and with no slip.

#include <array>
#include <cstddef>
#include <optional>

#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

/// How far each rim has moved, in the order of WheelReading::values.
struct RimTravel {
  std::array<double, WheelReading::kMaxWheels> metres{};
  std::size_t count = 0;
  std::optional<double> steering_rad;
};

/// The body's twist, integrated over an interval. What the wheels do not measure stays empty.
struct BodyTravel {
  std::optional<double> forward_m;
  std::optional<double> left_m;
  std::optional<double> turn_rad;
};

/// Whether the drive can move sideways without sliding.
bool is_holonomic(DriveType type);

/// The rim travel that one radian of turning on the spot takes; a typical value if the rig gives no size.
double turning_lever_m(const Drive& drive);

/// Metres of rim travel for one unit of this sensor's readings. Throws Error if the rig lacks a figure.
double metres_per_unit(const Drive& drive, const Sensor& wheels);

class WheelKinematics {
 public:
  /// Throws Error for a drive whose geometry cannot tell its motion.
  explicit WheelKinematics(const Drive& drive);

  /// Throws Error unless the drive can be read from this many wheels.
  void require_count(std::size_t count) const;

  /// Linear in the travel, so rim speeds give a twist.
  BodyTravel body_travel(const RimTravel& rims) const;

 private:
  BodyTravel axle_travel(const RimTravel& rims) const;

  Drive drive_;
  /// For holonomic drives: forward, left and turn for a metre of each rim.
  std::array<std::array<double, 3>, WheelReading::kMaxWheels> shares_{};
};

}  // namespace treadlight
