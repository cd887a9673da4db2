#pragma once

#include <cstdint>

#include "treadlight/vectors.h"

namespace treadlight {

enum class Status {
  ok,
  degraded,  ///< a sensor is silent or shut out, and the others carry on
  lost       ///< nothing measures the robot's travel
};

/// The body in the odometry frame, which is the first body pose, levelled by gravity.
struct State {
  std::int64_t time_ns = 0;
  Vector3 position_m{};
  Quaternion odom_from_body;
  Vector3 velocity_m_s{};  ///< in the body frame
  Vector3 rate_rad_s{};    ///< in the body frame
  /// Of the pose since the start: position, then small rotations about the odometry frame's axes.
  Covariance6 pose_covariance{};
  Covariance6 twist_covariance{};
  double slip = 0;  ///< 0 while the wheels agree with the ground, up to 1 when they surely do not
  Status status = Status::ok;
};

}  // namespace treadlight
