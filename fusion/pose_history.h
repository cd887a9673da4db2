#pragma once

#include <Eigen/Core>

#include "fusion/belief.h"

namespace treadlight {

/// The part of the pose's error that is settled for good.
///
/// A Kalman filter that learns its calibration also revises the whole path behind it, and after a kilometre
/// that moves the present pose by metres. Odometry must not do that. So the error of position and heading
/// is moved now and then into states that are never corrected, where it keeps its correlations.
class PoseHistory {
 public:
  /// A heading that a sensor measures outright has no path to revise, and stays open.
  PoseHistory(Belief& belief, int pose, bool heading_is_measured);

  /// What the pose's error is now will not be corrected any more, apart from its tilt.
  void close(Belief& belief);
  /// Adds an error of position that no state accounts for. Such errors add up in full.
  void add_drift(double distance_m) { adrift_m_ += distance_m; }
  /// The relative error of the standard of length, which no sensor can correct.
  void set_scale_sigma(double sigma) { scale_sigma_ = sigma; }
  /// For a belief that was made anew, with the pose in place.
  void resume(Belief& belief, const Matrix6d& covariance);

  /// Of the pose since the start.
  Matrix6d covariance(const Belief& belief) const;

 private:
  Eigen::Vector3d swing_m(const Belief& belief) const;

  int pose_;
  int closing_;  ///< how many of the four are ever closed
  int closed_;   ///< x, y, z, heading
  Eigen::Vector3d closed_at_m_ = Eigen::Vector3d::Zero();
  double adrift_m_ = 0;
  double scale_sigma_ = 0;
};

}  // namespace treadlight
