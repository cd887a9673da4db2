#pragma once

// Wheels and a camera on the floor, each reckoning alone, fused by maximum likelihood (Nagatani et al.).

#include <Eigen/Core>

#include "fusion/classic/tally.h"

namespace treadlight {

struct PlanarPose {
  Eigen::Vector3d pose = Eigen::Vector3d::Zero();  ///< x, y, heading
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();

  /// Equations 7 and 11, at the heading halfway through the step.
  void advance(const Portion& step);
};

/// Equations 13 and 14, with both poses' terms.
PlanarPose fused(const PlanarPose& one, const PlanarPose& other);

/// One second of travel. Both reckonings start from the last fused pose and leave its error out, since an
/// error that they share would be halved by every fusion.
class FloorLeg {
 public:
  /// Where one of the two is blind, the other stands in. `heading` replaces the turn of both, and `blind` is
  /// for what none has measured.
  void advance(const Portion& wheels, const Portion& floor, const Portion& heading, const Portion& blind,
               double interval_s);

  bool is_due() const;
  PlanarPose result() const { return fused(wheels_, floor_); }
  double heading_variance() const { return heading_variance_; }

 private:
  PlanarPose wheels_;
  PlanarPose floor_;
  double heading_variance_ = 0;
  double age_s_ = 0;
};

}  // namespace treadlight
