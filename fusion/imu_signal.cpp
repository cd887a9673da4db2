#include "fusion/imu_signal.h"

#include <algorithm>

#include "fusion/belief.h"

namespace treadlight {
namespace {

constexpr double kNoiseMemoryS = 0.5;
constexpr double kRecentS = 0.08;
constexpr double kDisturbanceSigmas = 6;
constexpr double kBlockS = 0.15;
constexpr double kSettlingS = 2;
constexpr double kMeanMemoryS = 60;  // lets the bias drift

// Below about 65 Hz, the scatter that shaking adds counts for more with every kAliasingS of period.
constexpr double kFastPeriodS = 0.01;
constexpr double kAliasingS = 0.0055;
constexpr double kCalmDensities = 5;  // up to this many times the least, noise is the unit's own

}  // namespace

void ImuSignal::add(std::int64_t time_ns, const Eigen::Vector3d& value, std::int64_t integrated_ns) {
  const std::int64_t before_ns = last_ns();
  const double interval_s = seconds_between(before_ns, time_ns);
  const bool continues = interval_s <= patience_s();
  const bool skipped = cadence_.period_s() > 0 && interval_s > 2.5 * cadence_.period_s();
  cadence_.tick(time_ns);
  if (continues) {
    if (start_ns_ != before_ns && !skipped) measure_noise(value, interval_s);
    const double guessed_s = std::max(0.0, seconds_between(before_ns, integrated_ns));
    owed_.sum += (value - last_value_) * (squared(guessed_s) / (2 * interval_s));
    if (skipped) owed_.variance.array() += squared(traits_.change_per_s * squared(interval_s) / 8);
    start_ns_ = before_ns;
    start_value_ = last_value_;
  } else {
    owed_ = {};
    start_ns_ = time_ns;
    start_value_ = recent_value_ = value;
    steady_samples_ = 0;
  }
  last_value_ = value;
  const double least_variance = squared(traits_.least_density) / std::clamp(cadence_.period_s(), 1e-4, 0.1);
  noise_variance_ = noise_variance_.cwiseMax(least_variance * (cadence_.period_s() > 0));
  watch_steadiness(time_ns, value, interval_s);
  watch_each_axis(value, interval_s);
}

// A second difference holds six times a sample's noise, and little of any motion that the rate can follow.
void ImuSignal::measure_noise(const Eigen::Vector3d& value, double interval_s) {
  const Eigen::Vector3d bend = value - 2 * last_value_ + start_value_;
  noise_samples_ = std::min(noise_samples_ + 1, std::max(20.0, kNoiseMemoryS / interval_s));
  noise_variance_ += (bend.cwiseAbs2() / 6 - noise_variance_) / noise_samples_;
}

void ImuSignal::watch_steadiness(std::int64_t time_ns, const Eigen::Vector3d& value, double interval_s) {
  const double weight = std::min(1.0, interval_s / kRecentS);
  recent_value_ += weight * (value - recent_value_);
  // The bound follows the noise slowly, or the shaking of a start would raise it in time to hide itself.
  steady_variance_ += (noise_variance_ - steady_variance_) / (1 + steady_samples_ / 4);
  const Eigen::Array3d bound =
      traits_.least_disturbance +
      kDisturbanceSigmas *
          (steady_variance_.array() * (weight / (2 - weight) + 1 / (1 + steady_samples_))).sqrt();
  settled_.reset();
  if (steady_samples_ == 0 || ((recent_value_ - steady_value_).array().abs() > bound).any()) {
    steady_samples_ = 0;
    last_block_.reset();
    block_sum_.setZero();
    block_samples_ = 0;
    block_ns_ = time_ns;
  }
  steady_samples_ = std::min(steady_samples_ + 1, std::max(2.0, kMeanMemoryS / interval_s));
  steady_value_ += ((steady_samples_ == 1 ? recent_value_ : value) - steady_value_) / steady_samples_;

  block_sum_ += value;
  ++block_samples_;
  if (seconds_between(block_ns_, time_ns) < kBlockS) return;
  settled_ = last_block_;
  last_block_ = Average{block_sum_ / block_samples_, noise_variance_ / block_samples_};
  block_sum_.setZero();
  block_samples_ = 0;
  block_ns_ = time_ns;
}

// A robot that rocks is never steady as a whole, however steadily it turns.
void ImuSignal::watch_each_axis(const Eigen::Vector3d& value, double interval_s) {
  const double weight = std::min(1.0, interval_s / kRecentS);
  for (int axis = 0; axis < 3; ++axis) {
    double& samples = axis_samples_[axis];
    const double variance = noise_variance_[axis] * (weight / (2 - weight) + 1 / (1 + samples));
    if (squared(recent_value_[axis] - axis_means_[axis]) > squared(kDisturbanceSigmas) * variance)
      samples = 0;
    samples = std::min(samples + 1, std::max(1.0, kMeanMemoryS / interval_s));
    axis_means_[axis] += ((samples == 1 ? recent_value_ : value)[axis] - axis_means_[axis]) / samples;
  }
}

Eigen::Vector3d ImuSignal::denoised(const Eigen::Vector3d& value) const {
  return (axis_samples_.array() * cadence_.period_s() > kSettlingS).select(axis_means_, value);
}

bool ImuSignal::covers(std::int64_t from_ns, std::int64_t to_ns) const {
  return from_ns >= start_ns_ && seconds_between(last_ns(), to_ns) <= patience_s();
}

Eigen::Vector3d ImuSignal::at(std::int64_t time_ns) const {
  if (time_ns >= last_ns() || start_ns_ == last_ns()) return last_value_;
  const double share = seconds_between(start_ns_, time_ns) / seconds_between(start_ns_, last_ns());
  return start_value_ + share * (last_value_ - start_value_);
}

ImuSignal::Integral ImuSignal::integrate(std::int64_t from_ns, std::int64_t to_ns) {
  const std::int64_t knee_ns = std::clamp(last_ns(), from_ns, to_ns);
  Integral integral = owed_;
  owed_ = {};
  integral.sum += (at(from_ns) + at(knee_ns)) * (seconds_between(from_ns, knee_ns) / 2) +
                  last_value_ * seconds_between(knee_ns, to_ns);
  const double period_s = cadence_.period_s();
  const double slowness =
      traits_.feels_shaking ? std::clamp((period_s - kFastPeriodS) / kAliasingS, 1.0, 10.0) : 1;
  const Eigen::Array3d density2 = noise_variance_.array() * period_s;
  const Eigen::Array3d aliased =
      (squared(slowness) - 1) * (density2 - squared(kCalmDensities * traits_.least_density)).max(0);
  integral.variance.array() += (density2 + aliased) * seconds_between(from_ns, to_ns);
  const auto guess_variance = [this](std::int64_t time_ns) {
    const double blind_s = std::max(0.0, seconds_between(last_ns(), time_ns) - kLongestBlindS);
    return squared(traits_.change_per_s * squared(blind_s) / 2);
  };
  integral.variance.array() += guess_variance(to_ns) - guess_variance(from_ns);
  return integral;
}

}  // namespace treadlight
