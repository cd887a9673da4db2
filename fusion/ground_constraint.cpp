#include "fusion/ground_constraint.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr double kRisePerRootM = 0.02;  // bumps, and a body that pitches on its springs
constexpr double kBounceM = 0.005;
constexpr double kSwayM = 3e-4;
constexpr double kSlopeRad = 0.1;
constexpr double kSlopeLastsS = 10;
constexpr double kLeastCreepPerRootS = 1e-4;
constexpr double kSlideWalk = 0.02;  // relative to its prior, per root metre at the rims

}  // namespace

GroundConstraint::GroundConstraint(const Drive& drive, Belief& belief, MotionModel& motion,
                                   Calibration& calibration)
    : traction_(traction_of(drive.type)),
      lever_m_(turning_lever_m(drive)),
      upwards_(belief, motion, Vector6d::Unit(2)) {
  if (is_holonomic(drive.type)) return;
  sideways_.emplace(belief, motion, Vector6d::Unit(1));
  const double sigma_m = traction_.slide_sigma * lever_m_;
  slide_ = calibration.add(belief, "drive.slide_m_rad", {0, sigma_m, 4 * lever_m_, 0.2});
}

double GroundConstraint::apply(Belief& belief, const MotionModel& motion, const Circumstances& now) {
  const Vector6d travel = motion.travelled() - travelled_;
  const bool is_start = applied_ns_ == kNeverNs;
  Claim claim;
  claim.interval_s = seconds_between(applied_ns_, motion.time_ns());
  travelled_ = motion.travelled();
  applied_ns_ = motion.time_ns();
  if (is_start) {
    upwards_.restart(belief);
    if (sideways_) sideways_->restart(belief);
    return 0;
  }

  // The prediction lags a sudden start; the present speed does not.
  const double driven_m =
      std::max(travel.head<2>().norm(), now.velocity_m_s.head<2>().norm() * claim.interval_s);
  const double turned_m = std::abs(travel[5]) * lever_m_;
  const double least_m2 = squared(kLeastCreepPerRootS) * claim.interval_s;
  claim.speed_m_s = (driven_m + turned_m) / claim.interval_s;
  claim.creep_m2 = least_m2 + Traction::variance(kRisePerRootM, driven_m + turned_m, claim.speed_m_s);
  claim.jitter_m2 = squared(kBounceM);
  upwards_.measure(belief, claim);
  double doubt_m_s = 0;
  if (upwards_.test(belief, claim, {false, now.inertial(), 0})) doubt_m_s = upwards_.slip_speed_m_s();
  if (!sideways_) return doubt_m_s;

  claim.travel_m = -belief.value(slide_) * travel[5];
  claim.by_calibration.add(slide_, -travel[5]);
  claim.creep_m2 = least_m2 + Traction::variance(traction_.across, driven_m, claim.speed_m_s) +
                   Traction::variance(traction_.turning / 2, turned_m, claim.speed_m_s);
  claim.jitter_m2 = squared(kSwayM);
  sideways_->measure(belief, claim);
  if (sideways_->test(belief, claim, travel_witnesses(now))) {
    doubt_m_s = std::max(doubt_m_s, sideways_->slip_speed_m_s());
  }
  gripping_s_ = sideways_->is_calm() && !sideways_->is_slipping() ? gripping_s_ + claim.interval_s : 0;
  const double sigma_m = traction_.slide_sigma * lever_m_;
  belief.widen(slide_, squared(kSlideWalk * sigma_m) * turned_m, sigma_m);
  return doubt_m_s;
}

void GroundConstraint::choose_learning(Belief& belief, const Circumstances& now) const {
  belief.hold(slide_, !(gripping_s_ >= 0.3 && now.sees_ground() && now.turns_about(2)));
}

Evidence level_evidence(const Belief& belief, int pose, double interval_s) {
  // In the body's axes, so that the heading has no part in it.
  const Eigen::Matrix3d by_tilt = belief.rotation(pose).transpose() * cross_matrix(Eigen::Vector3d::UnitZ());
  Evidence evidence;
  evidence.rows = 2;
  for (int axis = 0; axis < 2; ++axis) {
    evidence.forms[axis].add(pose + 3, by_tilt.row(axis).transpose());
    evidence.residual[axis] = -belief.rotation(pose)(2, axis);
    evidence.noise(axis, axis) = squared(kSlopeRad) * std::max(1.0, kSlopeLastsS / interval_s);
  }
  return evidence;
}

}  // namespace treadlight
