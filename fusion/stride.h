#pragma once

// The body's motion over a short interval, and how its errors come about.

#include <Eigen/Core>

#include "fusion/belief.h"
#include "fusion/planet.h"

namespace treadlight {

/// What drives a stride. `velocity_m_s` is that of the point at `place_m`, in body axes, at the start.
struct StrideInput {
  double interval_s = 0;
  Eigen::Vector3d place_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
  /// Whether an accelerometer at `place_m` gives the change of velocity. If not, it is constant in the body.
  bool inertial = false;
  Eigen::Vector3d force_m_s2 = Eigen::Vector3d::Zero();
  Eigen::Matrix3d odom_from_body = Eigen::Matrix3d::Identity();
  double gravity_m_s2 = constants_of(Planet::earth).gravity_m_s2;
};

struct Stride {
  Eigen::Matrix3d start_from_end = Eigen::Matrix3d::Identity();
  Eigen::Vector3d shift_m = Eigen::Vector3d::Zero();       ///< of the body's origin, in the start's axes
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();  ///< of the point, at the end
  Vector6d travel = Vector6d::Zero();                      ///< the body's twist, integrated
};

Stride take_stride(const StrideInput& input);

/// Rows: the errors of the shift, of the rotation (from the left) and of the end velocity.
struct StrideJacobians {
  using Block = Eigen::Matrix<double, 9, 3>;
  Block by_velocity = Block::Zero();
  Block by_turn = Block::Zero();
  Block by_force = Block::Zero();
  Block by_attitude = Block::Zero();
  Matrix6d travel_by_pose = Matrix6d::Zero();  ///< Stride::travel by the first six rows
};

StrideJacobians stride_jacobians(const StrideInput& input, const Stride& stride);

}  // namespace treadlight
