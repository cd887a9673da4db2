#include "fusion/classic/floor_fusion.h"

#include <Eigen/LU>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {

using Eigen::Matrix3d;
using Eigen::Vector3d;

void PlanarPose::advance(const Portion& step) {
  Matrix3d by_step = rotation_from_vector({0, 0, pose.z() + step.sum.z() / 2});
  const Vector3d moved = by_step * step.sum.matrix();
  const Vector3d swing(-moved.y(), moved.x(), 0);
  Matrix3d by_pose = Matrix3d::Identity();
  by_pose.col(2) += swing;
  by_step.col(2) += swing / 2;
  pose += moved;
  covariance = by_pose * covariance * by_pose.transpose() +
               by_step * step.variance.matrix().asDiagonal() * by_step.transpose();
}

PlanarPose fused(const PlanarPose& one, const PlanarPose& other) {
  // Where neither has any error, as at rest, they count alike.
  const Matrix3d least = 1e-14 * Matrix3d::Identity();
  const Matrix3d gain = (one.covariance + least) * (one.covariance + other.covariance + 2 * least).inverse();
  Vector3d difference = other.pose - one.pose;
  difference.z() = std::remainder(difference.z(), 2 * kPi);
  const Matrix3d rest = Matrix3d::Identity() - gain;
  return {one.pose + gain * difference,
          rest * one.covariance * rest.transpose() + gain * other.covariance * gain.transpose()};
}

void FloorLeg::advance(const Portion& wheels, const Portion& floor, const Portion& heading,
                       const Portion& blind, double interval_s) {
  Portion exact_heading = heading;
  exact_heading.variance = 0;
  const auto step_of = [&](const Portion& own, const Portion& other) {
    Portion step = exact_heading.or_else(own).or_else(other).or_else(blind);
    // Both have taken this part from one source, and fusing them halves its variance.
    step.variance *= 2 - own.share * other.share;
    return step;
  };
  wheels_.advance(step_of(wheels, floor));
  floor_.advance(step_of(floor, wheels));
  heading_variance_ += heading.variance[Portion::kTurn];
  age_s_ += interval_s;
}

bool FloorLeg::is_due() const { return age_s_ > 1 - 1e-6; }

}  // namespace treadlight
