#pragma once

#include <Eigen/Core>

#include "fusion/classic/tally.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// A gyro's bias: its mean at rest, less the planet's spin (Dille, Grocholsky and Singh, section 2.2).
/// Rests are pooled for as long as they agree. A mean counts for as much as the gyro's grade leaves in doubt,
/// so a short rest does not spoil a good gyro.
class GyroBias {
 public:
  /// Of the rig's first IMU. It starts from the values of an earlier run, and throws Error for one that no
  /// gyro has.
  GyroBias(const Rig& rig, const Learnt& earlier);

  void rest(const Portion& gyro, const Eigen::Matrix3d& odom_from_body, double interval_s);
  void move(double interval_s);

  bool is_known() const { return tactical_ || best().seconds > 0; }
  /// The most by which it changes from one rest to the next.
  double slack_rad_s() const { return 0.4 * usual_rad_s(); }
  /// The spin is in the odometry frame. It may be revised, when north is found, for all rests so far.
  Eigen::Vector3d value_rad_s(const Eigen::Vector3d& spin_rad_s) const;
  /// What its error adds to the variance of the heading over the next interval of motion.
  double heading_variance(double interval_s) const;

  void report(const Rig& rig, const Eigen::Vector3d& spin_rad_s, Learnt& learnt) const;

 private:
  struct Sums {
    Eigen::Array3d read_rad = Eigen::Array3d::Zero();
    Eigen::Array3d variance = Eigen::Array3d::Zero();
    Eigen::Matrix3d body_from_odom_s = Eigen::Matrix3d::Zero();
    double seconds = 0;

    Eigen::Array3d mean_rad_s(const Eigen::Vector3d& spin_rad_s) const;
    Eigen::Array3d sigma_rad_s() const { return variance.sqrt() / seconds; }
  };

  Sums best() const;
  double usual_rad_s() const { return tactical_ ? 1e-5 : 0.005; }
  Eigen::Array3d sigma_rad_s() const;

  bool tactical_ = false;
  Sums earlier_;
  Sums present_;
  double moving_s_ = 0;
};

}  // namespace treadlight
