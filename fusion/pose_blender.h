#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "fusion/estimate.h"
#include "treadlight/state.h"

namespace treadlight {

/// Turns estimates into states whose pose never jumps. It moves with the estimated twist, and towards
/// the estimate at a bounded speed. What it still lags by is added to the covariance.
class PoseBlender {
 public:
  /// Times do not decrease.
  State follow(const Estimate& estimate);

 private:
  using Vector6d = Eigen::Matrix<double, 6, 1>;

  void approach(const Estimate& estimate);

  bool started_ = false;
  bool levelled_ = false;
  std::int64_t start_ns_ = 0;
  std::int64_t time_ns_ = 0;
  CameraStep pose_;
  /// The state before the latest time, since several estimates may come for one time.
  std::int64_t earlier_ns_ = 0;
  CameraStep earlier_pose_;
  Vector6d earlier_twist_ = Vector6d::Zero();
  Vector6d twist_ = Vector6d::Zero();
};

}  // namespace treadlight
