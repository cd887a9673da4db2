#pragma once

// What an estimator takes: screened samples in SI units, on one clock.

#include <Eigen/Core>
#include <Eigen/Geometry>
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

/// Of wheels, an `odometry` sensor or a side camera, since its measurement before. All empty when that is
/// not known. A side camera's follows the FrameMeasurement of the same frame, with the same time.
struct TravelMeasurement {
  BodyTravel travel;
  double resolution_m = 0;
  RimTravel rims{};  ///< what `travel` came from; none but for wheels
};

struct FrameMeasurement {
  static constexpr std::size_t kMaxRoles = 2;
  std::array<Observation, kMaxRoles> roles;  ///< in the order of the camera's roles
};

/// Of a flow chip, or of a multi-focal unit under the index of its first chip.
struct FlowMeasurement {
  /// It covers this long up to its time. After missing rows, that is less than the time since the one before.
  double interval_s = 0;
  /// How far the body's point `spot_m` has moved along the body's x and y, at the chip's nominal scale. For a
  /// lens that point is on the ground, which accounts for the flow that rolling and pitching cause.
  Eigen::Vector2d travel_m = Eigen::Vector2d::Zero();
  Eigen::Vector3d spot_m = Eigen::Vector3d::Zero();
  double height_m = 0;      ///< of the chip above the ground
  double quality = 1;       ///< over the chip's `good_quality`
  double resolution_m = 0;  ///< of one count
};

/// The travel of the body's origin, for a chip that reads `scale` times the truth and a body that turned by
/// `turn_rad`.
inline Eigen::Vector2d origin_travel_m(const FlowMeasurement& flow, double scale,
                                       const Eigen::Vector3d& turn_rad) {
  return flow.travel_m / scale - turn_rad.cross(flow.spot_m).head<2>();
}

/// From an outside INS, whose world has z up and any heading.
struct AttitudeMeasurement {
  Eigen::Matrix3d world_from_body = Eigen::Matrix3d::Identity();
};

/// The forward speed that the robot was told to keep from now on. A side camera's travel has it already.
struct CommandMeasurement {
  double speed_m_s = 0;
};

/// Each sensor's times increase, for each kind of value.
struct Measurement {
  std::size_t sensor = 0;
  std::int64_t time_ns = 0;
  std::variant<ImuMeasurement, TravelMeasurement, FrameMeasurement, FlowMeasurement, AttitudeMeasurement,
               CommandMeasurement>
      value;
};

}  // namespace treadlight
