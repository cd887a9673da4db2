#include "fusion/classic/tilt_filter.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr double kCutoffRadS = 2 * kPi * TiltFilter::kCutoffHz;
constexpr double kWorthAtHaltS = 0.5;  // keeps the first noisy samples of a rest from jerking the tilt
constexpr double kLongestMeanS = 30;

}  // namespace

void TiltFilter::turn(const Eigen::Vector3d& turn_rad) {
  const Eigen::Matrix3d later_from_earlier = rotation_from_vector(-turn_rad);
  low_pass_ = later_from_earlier * low_pass_;
  slope_per_s_ = later_from_earlier * slope_per_s_;
}

double TiltFilter::feel(const Eigen::Vector3d& force_m_s2, double interval_s, bool at_rest) {
  age_s_ += interval_s;
  // A filter started from one sample would ring with its noise, so that start is a mean too.
  if (at_rest || age_s_ < 1 / kCutoffRadS) {
    mean_s_ = std::min(mean_s_ + interval_s, kLongestMeanS);
    low_pass_ += interval_s / mean_s_ * (force_m_s2 - low_pass_);
    slope_per_s_.setZero();
    return interval_s / mean_s_;
  }
  mean_s_ = kWorthAtHaltS;
  slope_per_s_ +=
      interval_s * kCutoffRadS * (kCutoffRadS * (force_m_s2 - low_pass_) - std::sqrt(2) * slope_per_s_);
  low_pass_ += interval_s * slope_per_s_;
  return interval_s * kCutoffRadS / std::sqrt(2);
}

}  // namespace treadlight
