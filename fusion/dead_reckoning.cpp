#include "fusion/dead_reckoning.h"

#include <algorithm>
#include <cmath>

namespace treadlight {

bool is_finite(const WheelReading& reading) {
  return std::all_of(reading.values.begin(), reading.values.begin() + reading.count,
                     [](double value) { return std::isfinite(value); }) &&
         std::isfinite(reading.steering_rad.value_or(0));
}

std::optional<DeadReckoning::Step> DeadReckoning::push(std::int64_t time_ns, const WheelReading& reading) {
  kinematics_.require_count(reading.count);
  if (!is_finite(reading) || time_ns <= kNeverNs || time_ns >= -kNeverNs) {
    counter_.miss();
    return std::nullopt;
  }
  // A stamp follows the last good one or, if the clock has stepped, the one that was just refused.
  const auto follows = [time_ns](std::int64_t earlier_ns) {
    return time_ns > earlier_ns && seconds_between(earlier_ns, time_ns) < 10;
  };
  Step step;
  if (follows(last_ns_)) {
    step.interval_s = seconds_between(last_ns_, time_ns);
  } else if (follows(refused_ns_)) {
    step.interval_s = 2 * seconds_between(refused_ns_, time_ns);
  } else if (last_ns_ != kNeverNs) {
    refused_ns_ = time_ns;
    counter_.carry(reading);
    return std::nullopt;
  }
  last_ns_ = time_ns;
  refused_ns_ = kNeverNs;
  counter_ns_ += whole_ns(step.interval_s);

  const std::optional<RimTravel> rims = counter_.read(counter_ns_, reading).travel;
  if (!rims) return std::nullopt;
  step.travel = kinematics_.body_travel(*rims);
  const double half_turn_rad = step.travel.turn_rad.value_or(0) / 2;
  const double chord = std::abs(half_turn_rad) > 1e-9 ? std::sin(half_turn_rad) / half_turn_rad : 1;
  const double forward_m = chord * step.travel.forward_m.value_or(0);
  const double left_m = chord * step.travel.left_m.value_or(0);
  const double heading_rad = pose_.yaw_rad + half_turn_rad;
  pose_.x_m += forward_m * std::cos(heading_rad) - left_m * std::sin(heading_rad);
  pose_.y_m += forward_m * std::sin(heading_rad) + left_m * std::cos(heading_rad);
  pose_.yaw_rad += 2 * half_turn_rad;
  return step;
}

}  // namespace treadlight
