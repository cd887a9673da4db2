#pragma once

// What an estimator takes: screened samples in SI units, on one clock.

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <variant>

#include "fusion/wheel_kinematics.h"
#include "geometry/camera_motion.h"

namespace treadlight {

/// In body axes.
struct ImuMeasurement {
  std::optional<Eigen::Vector3d> rate_rad_s;
  std::optional<Eigen::Vector3d> force_m_s2;
};

/// Of wheels or an `odometry` sensor, since its measurement before. All empty when that is not known.
struct TravelMeasurement {
  BodyTravel travel;
  double resolution_m = 0;
};

struct FrameMeasurement {
  static constexpr std::size_t kMaxRoles = 2;
  std::array<Observation, kMaxRoles> roles;  ///< in the order of the camera's roles
};

/// Each sensor's times increase.
struct Measurement {
  std::size_t sensor = 0;
  std::int64_t time_ns = 0;
  std::variant<ImuMeasurement, TravelMeasurement, FrameMeasurement> value;
};

}  // namespace treadlight
