#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>

#include "fusion/nanoseconds.h"

namespace treadlight {

/// A gyro's or an accelerometer's samples as a function of time: straight from one to the next, and
/// level after the last. It measures its own noise, and tells when it is steady.
class ImuSignal {
 public:
  /// Longer than this between two samples, the filter has to know the second before it passes the first.
  static constexpr double kLongestBlindS = 0.012;

  struct Traits {
    double least_density;  ///< noise per root hertz of a good unit
    double change_per_s;   ///< how fast the signal may change unseen
    double least_disturbance;
    double most_noise_at_rest;
    bool feels_shaking = false;  ///< at frequencies that slow sampling turns into slow errors
  };

  struct Integral {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    Eigen::Vector3d variance = Eigen::Vector3d::Zero();
  };

  struct Average {
    Eigen::Vector3d value;
    Eigen::Vector3d variance;
  };

  explicit ImuSignal(const Traits& traits) : traits_(traits) {}

  /// `integrated_ns` is how far the filter has come, which is at least to the sample before.
  void add(std::int64_t time_ns, const Eigen::Vector3d& value, std::int64_t integrated_ns);

  bool covers(std::int64_t from_ns, std::int64_t to_ns) const;
  /// Intervals follow one another. Each makes up for what the last one guessed wrong.
  Integral integrate(std::int64_t from_ns, std::int64_t to_ns);
  Eigen::Vector3d at(std::int64_t time_ns) const;
  const Eigen::Vector3d& noise_variance() const { return noise_variance_; }
  std::int64_t last_ns() const { return cadence_.last_ns(); }

  /// Whether the last sample ended a steady stretch.
  bool is_disturbed() const { return steady_samples_ == 1; }
  bool is_quiet() const {
    return noise_variance_.maxCoeff() < traits_.most_noise_at_rest * traits_.most_noise_at_rest;
  }
  const Eigen::Vector3d& steady_value() const { return steady_value_; }
  /// For Jacobians: `value`, but the mean on each axis that is steady. A Jacobian that shared its noise with
  /// the residual would make a steady turn seem to show the scale, and the scale seem too large, without end.
  Eigen::Vector3d denoised(const Eigen::Vector3d& value) const;
  /// A stretch that has just been followed by another as steady, so that no onset of motion is in it.
  const std::optional<Average>& settled() const { return settled_; }

 private:
  double patience_s() const { return std::fmax(0.11, 3.5 * cadence_.period_s()); }
  void measure_noise(const Eigen::Vector3d& value, double interval_s);
  void watch_steadiness(std::int64_t time_ns, const Eigen::Vector3d& value, double interval_s);
  void watch_each_axis(const Eigen::Vector3d& value, double interval_s);

  Traits traits_;
  Cadence cadence_;
  std::int64_t start_ns_ = kNeverNs;  ///< of the straight piece that ends at the last sample
  Eigen::Vector3d start_value_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d last_value_ = Eigen::Vector3d::Zero();
  Integral owed_;

  Eigen::Vector3d noise_variance_ = Eigen::Vector3d::Zero();  ///< of one sample
  double noise_samples_ = 0;

  Eigen::Vector3d recent_value_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d steady_value_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d steady_variance_ = Eigen::Vector3d::Zero();
  double steady_samples_ = 0;
  Eigen::Vector3d axis_means_ = Eigen::Vector3d::Zero();  ///< each since that axis last changed
  Eigen::Vector3d axis_samples_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d block_sum_ = Eigen::Vector3d::Zero();
  int block_samples_ = 0;
  std::int64_t block_ns_ = kNeverNs;
  std::optional<Average> last_block_;
  std::optional<Average> settled_;
};

}  // namespace treadlight
