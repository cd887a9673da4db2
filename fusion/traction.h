#pragma once

#include <algorithm>

#include "fusion/belief.h"
#include "treadlight/rig.h"

namespace treadlight {

/// How a drive errs while it grips. Each figure is the error in metres after one metre of rim travel, and
/// grows with the root of that travel.
struct Traction {
  double forward = 0.004;
  double across = 0.003;      ///< sideways, and in turning as rim travel, from driving forward
  double turning = 0.015;     ///< in turning, from turning; half of it sideways and forward
  double strafing = 0.01;     ///< from driving sideways
  double track_sigma = 0.12;  ///< relative error of the rig's track
  double slide_sigma = 0.05;  ///< of the slide in a turn, per radian, relative to the turning lever

  /// Errors last for a time rather than a distance, so a fast robot averages fewer of them.
  static double variance(double figure, double travel_m, double speed_m_s) {
    return squared(figure) * std::abs(travel_m) * (1 + speed_m_s);
  }
};

inline Traction traction_of(DriveType type) {
  switch (type) {
    case DriveType::skid:
    case DriveType::tracked:
      return {0.005, 0.004, 0.04, 0.01, 0.3, 0.6};
    case DriveType::mecanum:
    case DriveType::omni:
      return {0.005, 0.005, 0.015, 0.01, 0.12, 0};
    case DriveType::ackermann:
      return {0.004, 0.003, 0.015, 0.01, 0.12, 0.25};
    default:
      return {};
  }
}

}  // namespace treadlight
