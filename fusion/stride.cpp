#include "fusion/stride.h"

#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// The mean of the rotations on the way through `turn_rad`, applied to `v`.
Vector3d swept(const Vector3d& turn_rad, const Vector3d& v) {
  const double angle2 = turn_rad.squaredNorm();
  const Vector3d once = turn_rad.cross(v);
  return v + once / (2 + angle2 / 6) + turn_rad.cross(once) / (6 + 0.3 * angle2);
}

Vector3d unswept(const Vector3d& turn_rad, const Vector3d& v) {
  const Vector3d once = turn_rad.cross(v);
  return v - once / 2 + turn_rad.cross(once) / 12;
}

}  // namespace

Stride take_stride(const StrideInput& input) {
  const double dt = input.interval_s;
  Stride stride;
  stride.start_from_end = rotation_from_vector(input.turn_rad);
  if (input.inertial) {
    const Vector3d gravity_m_s2 = -input.gravity_m_s2 * input.odom_from_body.row(2).transpose();
    const Vector3d gain_m_s = (swept(input.turn_rad, input.force_m_s2) + gravity_m_s2) * dt;
    const Vector3d early_m_s2 = input.force_m_s2 + input.turn_rad.cross(input.force_m_s2) / 3 + gravity_m_s2;
    stride.shift_m = (input.velocity_m_s + early_m_s2 * (dt / 2)) * dt;
    stride.velocity_m_s = stride.start_from_end.transpose() * (input.velocity_m_s + gain_m_s);
  } else {
    stride.shift_m = swept(input.turn_rad, input.velocity_m_s) * dt;
    stride.velocity_m_s = input.velocity_m_s;
  }
  stride.shift_m -= stride.start_from_end * input.place_m - input.place_m;
  stride.travel << unswept(input.turn_rad, stride.shift_m), input.turn_rad;
  return stride;
}

StrideJacobians stride_jacobians(const StrideInput& input, const Stride& stride) {
  const double dt = input.interval_s;
  const Matrix3d identity = Matrix3d::Identity();
  const Matrix3d turn = cross_matrix(input.turn_rad);
  const Matrix3d sweep = identity + turn / 2 + turn * turn / 6;
  const Matrix3d unsweep = identity - turn / 2 + turn * turn / 12;
  const Matrix3d end_from_start = stride.start_from_end.transpose();

  StrideJacobians by;
  by.by_turn.middleRows<3>(3) = sweep;
  by.by_turn.topRows<3>() = cross_matrix(stride.start_from_end * input.place_m) * sweep;
  if (input.inertial) {
    const Matrix3d force = cross_matrix(input.force_m_s2);
    const Matrix3d gravity = input.odom_from_body.transpose() * cross_matrix({0, 0, -input.gravity_m_s2});
    by.by_velocity.topRows<3>() = identity * dt;
    by.by_velocity.bottomRows<3>() = end_from_start;
    by.by_force.topRows<3>() = (identity + turn / 3) * (dt * dt / 2);
    by.by_force.bottomRows<3>() = end_from_start * sweep * dt;
    by.by_attitude.topRows<3>() = gravity * (dt * dt / 2);
    by.by_attitude.bottomRows<3>() = end_from_start * gravity * dt;
    by.by_turn.topRows<3>() -= force * (dt * dt / 6);
    by.by_turn.bottomRows<3>() =
        cross_matrix(stride.velocity_m_s) * sweep.transpose() - end_from_start * force * (dt / 2);
  } else {
    by.by_velocity.topRows<3>() = sweep * dt;
    by.by_velocity.bottomRows<3>() = identity;
    by.by_turn.topRows<3>() -= cross_matrix(input.velocity_m_s) * (dt / 2);
  }
  by.travel_by_pose.topLeftCorner<3, 3>() = unsweep;
  by.travel_by_pose.topRightCorner<3, 3>() = cross_matrix(stride.shift_m) * unsweep / 2;
  by.travel_by_pose.bottomRightCorner<3, 3>() = unsweep;
  return by;
}

}  // namespace treadlight
