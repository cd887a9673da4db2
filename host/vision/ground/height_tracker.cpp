#include "host/vision/ground/height_tracker.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

// All as shares of the height.
constexpr double kLeastBounceSigma = 0.001;
constexpr double kStandingSigma = 0.001;
constexpr double kRangeSigma = 0.01;
constexpr double kChainSigma = 1e-4;

// The robot has to drive about this far to meet another bump.
constexpr double kBumpSpacingHeights = 0.7;
constexpr double kStandingHeightsPerS = 0.02;
constexpr double kSettlingS = 0.3;
constexpr double kRememberedKeys = 30;

// The plane through the lumps in view differs from the mean ground by about this share of their size.
constexpr double kPlaneErrorPerRoughness = 0.35;

}  // namespace

void HeightTracker::restart(std::optional<double> range_height_m) {
  height_m_ = told_height_m_ = range_height_m.value_or(mount_height_m_);
  relative_variance_ = bounce_variance_;
  standing_s_ = weight_ = weighted_height_m_ = 0;
}

void HeightTracker::observe(double ratio, double travel_heights, double interval_s,
                            std::optional<double> range_height_m) {
  told_height_m_ = range_height_m.value_or(mount_height_m_);
  const bool was_settled = standing_s_ >= kSettlingS;
  standing_s_ = travel_heights < kStandingHeightsPerS * interval_s ? standing_s_ + interval_s : 0;
  const double samples = std::min(travel_heights / kBumpSpacingHeights, 1.0);
  if (range_height_m) {
    // A range sensor's noise averages out by the frame, but the lump under it only by travel.
    const double weight = 1 / (kRangeSigma * kRangeSigma + roughness_ * roughness_ / std::max(samples, 1e-3));
    weight_ += weight;
    weighted_height_m_ += weight * *range_height_m / ratio;
  } else if (standing_s_ >= kSettlingS && !was_settled) {
    anchor(mount_height_m_ / ratio, std::hypot(kStandingSigma, roughness_));
  } else {
    const double weight = samples / (bounce_variance_ + kLeastBounceSigma * kLeastBounceSigma);
    weight_ += weight;
    weighted_height_m_ += weight * mount_height_m_ / ratio;
  }
}

void HeightTracker::advance(double ratio, double ratio_sigma, double roughness) {
  roughness_ = roughness;
  // On a smooth floor the mount's height holds closely, and the ratios show it.
  keys_ = std::min(keys_ + 1, kRememberedKeys);
  bounce_variance_ += ((ratio - 1) * (ratio - 1) / 2 - bounce_variance_) / keys_;
  if (weight_ > 0) anchor(weighted_height_m_ / weight_, 1 / std::sqrt(weight_));
  weight_ = weighted_height_m_ = 0;
  // With a grossly wrong mount, every step reads as a climb.
  height_m_ = std::clamp(height_m_ * ratio, told_height_m_ / 2, told_height_m_ * 2);
  relative_variance_ += ratio_sigma * ratio_sigma + kChainSigma * kChainSigma +
                        std::pow(kPlaneErrorPerRoughness * roughness, 2);
}

double HeightTracker::relative_sigma() const { return std::sqrt(relative_variance_); }

void HeightTracker::anchor(double height_m, double relative_sigma) {
  const double error = height_m / height_m_ - 1;
  const double variance = relative_sigma * relative_sigma;
  // Far outside its own uncertainty, the chain has met a step in the ground or a wrong match.
  relative_variance_ = std::max(relative_variance_, error * error / 16 - variance);
  const double gain = relative_variance_ / (relative_variance_ + variance);
  height_m_ *= 1 + gain * error;
  relative_variance_ *= 1 - gain;
}

}  // namespace treadlight
