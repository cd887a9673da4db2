#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "geometry/camera_motion.h"
#include "treadlight/state.h"

namespace treadlight {

/// An estimator's best word on one moment, which may jump.
struct Estimate {
  std::int64_t time_ns = 0;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d odom_from_body = Eigen::Matrix3d::Identity();
  Eigen::Matrix<double, 6, 1> twist = Eigen::Matrix<double, 6, 1>::Zero();
  Matrix6d pose_covariance = Matrix6d::Zero();
  Matrix6d twist_covariance = Matrix6d::Zero();
  double slip = 0;
  Status status = Status::ok;
  bool resting = false;
  bool levelled = false;
};

}  // namespace treadlight
