#pragma once

#include <cstdint>
#include <optional>

#include "fusion/calibration.h"
#include "fusion/nanoseconds.h"
#include "fusion/rolling_channel.h"
#include "fusion/traction.h"

namespace treadlight {

/// What a drive forbids, with or without encoders: leaving the ground and, for most, moving sideways
/// by more than a slide in proportion to the turn.
class GroundConstraint {
 public:
  GroundConstraint(const Drive& drive, Belief& belief, MotionModel& motion, Calibration& calibration);

  bool is_due(std::int64_t time_ns) const { return seconds_between(applied_ns_, time_ns) >= 0.035; }
  /// Gives the speed by which the belief may be wrong if the constraint had to be let back in.
  double apply(Belief& belief, const MotionModel& motion, const Circumstances& now);
  void interrupt() { applied_ns_ = kNeverNs; }
  void choose_learning(Belief& belief, const Circumstances& now) const;
  double slip() const { return sideways_ ? sideways_->slip() : 0; }

 private:
  Traction traction_;
  double lever_m_;
  RollingChannel upwards_;
  std::optional<RollingChannel> sideways_;
  int slide_ = kAbsent;
  std::int64_t applied_ns_ = kNeverNs;
  Vector6d travelled_ = Vector6d::Zero();
  double gripping_s_ = 0;
};

/// That ground is level on average, as much as `interval_s` is worth. Without gravity to go by, this keeps
/// the tilt from drifting without bound.
Evidence level_evidence(const Belief& belief, int pose, double interval_s);

}  // namespace treadlight
