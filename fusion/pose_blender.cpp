#include "fusion/pose_blender.h"

#include <algorithm>

#include "fusion/nanoseconds.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr double kLevellingS = 0.5;
constexpr double kSettlingS = 3;  // after the start, while the first biases are found

/// The share of `lag` (metres or radians) that may be made up in `interval_s`, when moving at `speed`.
double share_to_make_up(double lag, double speed, double interval_s) {
  // The last term is the motion that could have come about unseen between two states.
  const double allowed = (0.1 + 0.25 * speed + 2 * lag + 2 * interval_s) * interval_s;
  return lag <= allowed ? 1 : allowed / lag;
}

Covariance6 to_positive_array(const Matrix6d& covariance) {
  Covariance6 array;
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 6; ++j) array[6 * i + j] = (covariance(i, j) + covariance(j, i)) / 2;
    array[7 * i] = std::max(array[7 * i], 0.0) * (1 + 1e-9) + 1e-12;
  }
  return array;
}

}  // namespace

State PoseBlender::follow(const Estimate& estimate) {
  if (!started_) start_ns_ = earlier_ns_ = time_ns_ = estimate.time_ns;
  if (estimate.time_ns > time_ns_) {
    earlier_ns_ = time_ns_;
    earlier_pose_ = pose_;
    earlier_twist_ = twist_;
    time_ns_ = estimate.time_ns;
  }
  const double age_s = seconds_between(start_ns_, time_ns_);
  // The first word of gravity defines the odometry frame, and is no motion.
  if (!started_ || (estimate.levelled && !levelled_ && age_s < kLevellingS)) {
    earlier_pose_.earlier_from_later = estimate.odom_from_body;
  }
  started_ = true;
  levelled_ = estimate.levelled;
  twist_ = estimate.twist;
  pose_ = earlier_pose_;
  if (!estimate.resting || age_s < kSettlingS) approach(estimate);

  Vector6d lag = Vector6d::Zero();
  lag.head<3>() = estimate.position_m - pose_.translation_m;
  if (pose_.earlier_from_later != estimate.odom_from_body) {
    lag.tail<3>() = vector_from_rotation(estimate.odom_from_body * pose_.earlier_from_later.transpose());
  }
  const Eigen::Quaterniond attitude = Eigen::Quaterniond(pose_.earlier_from_later).normalized();

  State state;
  state.time_ns = time_ns_;
  state.position_m = to_array(pose_.translation_m);
  state.odom_from_body = {attitude.x(), attitude.y(), attitude.z(), attitude.w()};
  state.velocity_m_s = to_array(estimate.twist.head<3>());
  state.rate_rad_s = to_array(estimate.twist.tail<3>());
  state.pose_covariance = to_positive_array(estimate.pose_covariance + lag * lag.transpose());
  state.twist_covariance = to_positive_array(estimate.twist_covariance);
  state.slip = estimate.slip;
  state.status = estimate.status;
  return state;
}

void PoseBlender::approach(const Estimate& estimate) {
  const double interval_s = seconds_between(earlier_ns_, time_ns_);
  // The first state knew nothing of the speed.
  const Vector6d twist = earlier_ns_ == start_ns_ ? twist_ : Vector6d((earlier_twist_ + twist_) / 2);
  const Vector3d turn_rad = twist.tail<3>() * interval_s;
  const Vector3d shift_m = twist.head<3>() * interval_s;
  pose_ = pose_ * CameraStep{rotation_from_vector(turn_rad),
                             shift_m + turn_rad.cross(shift_m) / (2 + turn_rad.squaredNorm())};

  const Vector3d lag_m = estimate.position_m - pose_.translation_m;
  pose_.translation_m += share_to_make_up(lag_m.norm(), twist.head<3>().norm(), interval_s) * lag_m;
  const Vector3d lag_rad =
      vector_from_rotation(estimate.odom_from_body * pose_.earlier_from_later.transpose());
  const double share = share_to_make_up(lag_rad.norm(), twist.tail<3>().norm(), interval_s);
  pose_.earlier_from_later = estimate.odom_from_body;
  if (share < 1)
    pose_.earlier_from_later = rotation_from_vector((share - 1) * lag_rad) * estimate.odom_from_body;
}

}  // namespace treadlight
