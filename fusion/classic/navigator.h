#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "fusion/classic/floor_fusion.h"
#include "fusion/classic/gyro_bias.h"
#include "fusion/classic/reckoning.h"
#include "fusion/classic/rest.h"
#include "fusion/classic/tilt_filter.h"
#include "fusion/classic/witnesses.h"

namespace treadlight {

/// The body's motion over a span, each part from the best sensor that covers it.
struct Course {
  Portion rotation;  ///< about x, y and z, by an outside attitude or a gyro
  Portion heading;   ///< the turn, where it does not come from the sensors of travel
  Portion optical;   ///< by a camera on the floor, flow chips or a side camera
  Portion wheels;

  Portion travel() const { return heading.or_else(optical).or_else(wheels); }
};

/// Chooses among the papers' methods and follows them, step by step. It is a plain value, so that a copy can
/// run ahead on readings that are not complete yet.
class Navigator {
 public:
  /// `witnesses` must outlive it and its copies.
  Navigator(const Witnesses& witnesses, const GyroBias& bias) : witnesses_(&witnesses), bias_(bias) {}

  Stillness stillness(std::int64_t time_ns) const {
    return stillness_at(*witnesses_, time_ns, {gyro_offset_rad_s(), bias_.is_known(), bias_.slack_rad_s()});
  }
  /// Spans follow one another, and are short.
  void step(const Span& span, const Stillness& still);
  Course course_over(const Span& span, const Stillness& still) const;
  /// What stands in for a travel that nothing has measured: the last speed, fading.
  Portion coasting_over(const Span& span) const;

  /// With the present second's fusion as it would be now.
  Reckoning reckoning() const;
  bool is_levelled() const { return !tilt_.up().isZero(); }
  const GyroBias& bias() const { return bias_; }

  void set_spin(const Eigen::Vector3d& spin_in_odom_rad_s) { spin_rad_s_ = spin_in_odom_rad_s; }
  /// What the gyro reads when the robot does not turn: its bias and the planet's spin.
  Eigen::Vector3d gyro_offset_rad_s() const;

 private:
  struct Levelling {
    double share = 0;  ///< of the error in tilt that has been renewed
    double sigma_rad = 0;
  };

  bool fuses_floor() const { return witnesses_->has(Witnesses::floor) && witnesses_->has(Witnesses::wheels); }
  void feel_gravity(const Span& span, bool at_rest);

  const Witnesses* witnesses_;
  Eigen::Vector3d spin_rad_s_ = Eigen::Vector3d::Zero();
  GyroBias bias_;
  TiltFilter tilt_;
  Levelling levelling_;  ///< that `reckoning_` has yet to get
  Reckoning reckoning_;
  FloorLeg leg_;
  Eigen::Array3d coast_per_s_ = Eigen::Array3d::Zero();
  Eigen::Array3d blind_s_ = Eigen::Array3d::Zero();
};

}  // namespace treadlight
