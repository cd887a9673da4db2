#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

#include "geometry/camera_motion.h"

namespace treadlight {

/// Dead reckoning in six degrees of freedom (Dille, Grocholsky and Singh, equations 3 to 7).
class Reckoning {
 public:
  /// A twist integrated over a short time, in body axes, with the variance of its white noise.
  struct Step {
    Eigen::Vector3d travel_m = Eigen::Vector3d::Zero();
    Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
    Eigen::Vector3d travel_variance = Eigen::Vector3d::Zero();
    Eigen::Vector3d turn_variance = Eigen::Vector3d::Zero();
  };

  void advance(const Step& step);

  /// Moves on by a pose (x, y, heading) in the body's own plane. `shared_turn_variance` is that of a turn
  /// which came from another sensor, and is not part of `covariance`.
  void append(const Eigen::Vector3d& leg, const Eigen::Matrix3d& covariance, double shared_turn_variance);

  /// Sets roll and pitch from the upward direction. Their error is replaced, by `share`, with one of
  /// `sigma_rad`.
  void level(const Eigen::Vector3d& up_in_body, double share, double sigma_rad);

  const Eigen::Vector3d& position_m() const { return position_m_; }
  Eigen::Matrix3d odom_from_body() const { return attitude_.toRotationMatrix(); }
  /// As State::pose_covariance.
  const Matrix6d& covariance() const { return covariance_; }

 private:
  void shift(const Eigen::Vector3d& shift_m, const Eigen::Matrix3d& turn_covariance);

  Eigen::Vector3d position_m_ = Eigen::Vector3d::Zero();
  Eigen::Quaterniond attitude_ = Eigen::Quaterniond::Identity();
  Matrix6d covariance_ = Matrix6d::Zero();
  bool levelled_ = false;
};

}  // namespace treadlight
