#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fusion/nanoseconds.h"
#include "fusion/wheel_kinematics.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

struct RimReading {
  /// Since the reading before. Empty for the first one, and after a gap that hides what happened.
  std::optional<RimTravel> travel;
  /// A value leapt as no wheel can (a reset, a wrap that the rig does not state, a glitch), and that
  /// wheel's last speed stands in for it.
  bool jumped = false;
};

/// Turns one sensor's positions, deltas or speeds, in any unit, into rim travel.
class WheelCounter {
 public:
  /// Throws Error if the rig lacks a figure that the unit needs.
  WheelCounter(const Drive& drive, const Sensor& wheels);

  /// Times increase, and values are finite.
  RimReading read(std::int64_t time_ns, const WheelReading& reading);

  /// A reading whose stamp is of no use. Its deltas still count, towards the next one.
  void carry(const WheelReading& reading);

  /// A reading whose values are of no use. If they were deltas, the last speed stands in.
  void miss();

  /// The rim travel of one tick, or zero.
  double resolution_m() const { return settings_.unit == WheelUnit::ticks ? metres_per_unit_ : 0; }

 private:
  struct Wheel {
    double value = 0;
    double speed_m_s = 0;
    double claimed_m_s = 0;  ///< the last speed as read, believed or not
    double carried_m = 0;
  };

  double claimed_travel_m(const Wheel& wheel, double value, double interval_s) const;
  bool is_plausible(const Wheel& wheel, double travel_m, double interval_s) const;

  WheelSettings settings_;
  double metres_per_unit_;
  std::array<Wheel, WheelReading::kMaxWheels> wheels_{};
  std::size_t count_ = 0;
  std::optional<double> steering_rad_;
  Cadence cadence_;
  bool speeds_known_ = false;
};

}  // namespace treadlight
