#pragma once

#include <Eigen/Core>

namespace treadlight {

/// Which way is up, from a gyro and an accelerometer (Dille, Grocholsky and Singh, section 2.2).
///
/// The force passes a second-order Butterworth low-pass whose state turns with the gyro. Tilt thus comes from
/// the accelerometer through that filter and from the gyro through its complement, at any attitude. At rest
/// it is the mean force alone.
class TiltFilter {
 public:
  static constexpr double kCutoffHz = 0.05;

  /// The body has turned by this much.
  void turn(const Eigen::Vector3d& turn_rad);
  /// Takes the mean force over a short interval. Gives the share of the error in tilt that it has renewed.
  double feel(const Eigen::Vector3d& force_m_s2, double interval_s, bool at_rest);

  /// In body axes, and of any length; zero before the first force.
  const Eigen::Vector3d& up() const { return low_pass_; }

 private:
  Eigen::Vector3d low_pass_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d slope_per_s_ = Eigen::Vector3d::Zero();
  double age_s_ = 0;
  double mean_s_ = 0;  ///< the time that `low_pass_` is worth as a mean
};

}  // namespace treadlight
