#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string>

#include "fusion/mouse/local_fit.h"
#include "fusion/mouse/quadratic_fit.h"
#include "fusion/mouse/trial_period.h"
#include "treadlight/rig.h"

namespace treadlight {

/// What one flow chip, or one multi-focal unit, reads over the true travel, as a function of its height
/// (Dille, Grocholsky and Singh, section 2.3). It starts from the rig's quadratic and learns from the wheels.
/// It is a plain value, and allocates only when it is made.
class HeightScale {
 public:
  /// Throws Error for a learnt value that no chip can have.
  HeightScale(const Drive& drive, const Sensor& chip, const Learnt& earlier);

  /// The local fit where trials are near, and else the rig's quadratic.
  double at(double height_m) const;

  /// These three are those of TrialPeriod. `add_flow` gives whether a trial has changed `at`.
  void add_wheels(std::int64_t time_ns, const TravelMeasurement& wheels, double true_over_nominal = 1) {
    period_.add_wheels(time_ns, wheels, true_over_nominal);
  }
  bool add_flow(std::int64_t time_ns, const FlowMeasurement& flow, const Eigen::Vector3d& turn_rad);
  void distrust() { period_.distrust(); }

  /// Adds the local fit, from which a later run can start, and the batch fit over all of this run's trials.
  void report(Learnt& learnt) const;

 private:
  double from_rig(double height_m) const;
  std::string name_of(std::size_t rung) const;

  std::string stem_;
  Vector3 terms_{1, 0, 0};
  TrialPeriod period_;
  LocalFit local_;  ///< of the trials over the rig's quadratic, whose shape thus carries to nearby heights
  QuadraticFit batch_;
};

}  // namespace treadlight
