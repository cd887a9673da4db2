#include "fusion/classic/reckoning.h"

#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {

using Eigen::Matrix3d;
using Eigen::Vector3d;

void Reckoning::advance(const Step& step) {
  const Matrix3d before = odom_from_body();
  const Vector3d half_rad = step.turn_rad / 2;
  attitude_ = (attitude_ * Eigen::Quaterniond(1, half_rad.x(), half_rad.y(), half_rad.z())).normalized();
  const Matrix3d mean = (before + odom_from_body()) / 2;
  shift(mean * step.travel_m, mean * step.turn_variance.asDiagonal() * mean.transpose());
  covariance_.topLeftCorner<3, 3>() += mean * step.travel_variance.asDiagonal() * mean.transpose();
}

// Equation 6. Noise in the turn builds up along the way, which gives the factors of a half and a third.
void Reckoning::shift(const Vector3d& shift_m, const Matrix3d& turn_covariance) {
  position_m_ += shift_m;
  const Matrix3d swing = -cross_matrix(shift_m);
  const Matrix3d turns = covariance_.bottomRightCorner<3, 3>();
  const Matrix3d crossed = covariance_.topRightCorner<3, 3>() * swing.transpose();
  covariance_.topLeftCorner<3, 3>() +=
      crossed + crossed.transpose() + swing * (turns + turn_covariance / 3) * swing.transpose();
  covariance_.topRightCorner<3, 3>() += swing * (turns + turn_covariance / 2);
  covariance_.bottomLeftCorner<3, 3>() = covariance_.topRightCorner<3, 3>().transpose();
  covariance_.bottomRightCorner<3, 3>() += turn_covariance;
}

void Reckoning::append(const Vector3d& leg, const Matrix3d& covariance, double shared_turn_variance) {
  const Matrix3d axes = odom_from_body();
  shift(axes * Vector3d(leg.x(), leg.y(), 0), shared_turn_variance * axes.col(2) * axes.col(2).transpose());
  attitude_ = Eigen::Quaterniond(axes * rotation_from_vector({0, 0, leg.z()})).normalized();
  Eigen::Matrix<double, 6, 3> spread = Eigen::Matrix<double, 6, 3>::Zero();
  spread.topLeftCorner<3, 2>() = axes.leftCols<2>();
  spread.bottomRightCorner<3, 1>() = axes.col(2);
  covariance_ += spread * covariance * spread.transpose();
}

void Reckoning::level(const Vector3d& up_in_body, double share, double sigma_rad) {
  if (levelled_) {
    const Vector3d up = attitude_ * up_in_body.normalized();
    // The shortest turn that takes `up` to z, which leaves the heading alone.
    const Eigen::Quaterniond turn(1 + up.z(), up.y(), -up.x(), 0);
    if (turn.norm() > 1e-6) attitude_ = (turn * attitude_).normalized();
  } else {
    const double roll_rad = std::atan2(up_in_body.y(), up_in_body.z());
    const double pitch_rad = std::atan2(-up_in_body.x(), up_in_body.tail<2>().norm());
    attitude_ = rotation_from_rpy({roll_rad, pitch_rad, yaw_of(odom_from_body())});
    levelled_ = true;
    share = 1;
  }
  const double kept = 1 - share;
  for (const int axis : {3, 4}) {
    covariance_.row(axis) *= kept;
    covariance_.col(axis) *= kept;
    covariance_(axis, axis) += (1 - kept * kept) * sigma_rad * sigma_rad;
  }
}

}  // namespace treadlight
