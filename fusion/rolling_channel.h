#pragma once

#include <cstdint>

#include "fusion/belief.h"
#include "fusion/motion_model.h"

namespace treadlight {

/// What wheels say about the travel along one direction over one interval, in metres.
struct Claim {
  double interval_s = 0;
  double travel_m = 0;
  LinearForm by_calibration;     ///< how travel_m changes with the states that went into it
  double creep_m2 = 0;           ///< variance that adds up: the small slip of wheels that grip
  double jitter_m2 = 0;          ///< variance that does not: counting and stamping
  double speed_m_s = 0;          ///< of the rims, whichever way
  double harmless_share = 0.01;  ///< an error of this share of that speed is no slip
};

/// Which other sensors could contradict a claim.
struct Witnesses {
  bool steady = false;    ///< one that does not drift: a camera, a chip or, for turning, a gyro
  bool drifting = false;  ///< an accelerometer
  double period_s = 0;    ///< between their measurements
  double reach_m = 0;     ///< the travel that they need to tell
};

/// The travel of the point `place_m` along `axis`, as weights on the body's twist.
inline Vector6d travel_along(const Eigen::Vector3d& axis, const Eigen::Vector3d& place_m) {
  Vector6d weights;
  weights << axis, place_m.cross(axis);
  return weights;
}

Witnesses travel_witnesses(const Circumstances& now);
Witnesses turn_witnesses(const Circumstances& now);

/// One direction in which wheels or a flow chip measure motion, or a drive forbids it, with its test for
/// slip.
///
/// One state is the gap between the true travel and the claimed one, which each claim measures as zero.
/// Another sums the wheels' recent error. Every sensor's update refines that sum, so taking the wheels'
/// own say out of it leaves what the others think of them, and how surely.
class RollingChannel {
 public:
  /// The channel's travel is `weights` times the body's twist, integrated.
  RollingChannel(Belief& belief, MotionModel& motion, const Vector6d& weights);

  /// Travel counts from now.
  void restart(Belief& belief);
  /// Travel counts from `interval_s` ago, which is short enough for the twist to have been as it is now.
  void begin_earlier(Belief& belief, const MotionModel& motion, const Vector6d& weights, double interval_s);
  void reweigh(MotionModel& motion, const Vector6d& weights) const { motion.reweigh_integral(gap_, weights); }
  void measure(Belief& belief, const Claim& claim);
  /// Call after measure. Gives true when wheels were let back in against an IMU that has drifted.
  bool test(Belief& belief, const Claim& claim, const Witnesses& witnesses);

  /// The travel since the last claim, as the filter has it.
  double expected_m(const Belief& belief) const { return belief.value(gap_); }
  bool is_slipping() const { return log_odds_ > 0; }
  /// Whether the last test saw nothing that might be the start of a slip.
  bool is_calm() const { return calm_; }
  double slip() const;
  double slip_speed_m_s() const { return slip_speed_m_s_; }

 private:
  static constexpr double kLowestLogOdds = -6;

  double window_s_ = 0.1;
  int gap_;
  int slid_;
  double assumed_m2_ = 0;   ///< the variance that the filter gave the recent error
  double gripping_m2_ = 0;  ///< the variance that it has if the wheels grip
  double log_odds_ = kLowestLogOdds;
  double slip_speed_m_s_ = 0;
  double unseen_s_ = 0;  ///< how long the wheels have been shut out on the IMU's word alone
  bool calm_ = true;
};

}  // namespace treadlight
