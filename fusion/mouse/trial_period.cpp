#include "fusion/mouse/trial_period.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr double kPeriodS = 3;
constexpr double kLeastSpeedMS = 0.01;
constexpr double kLeastTicks = 30;
constexpr double kMostWheelDeparture = 0.03;  // from the wheels' mean
constexpr double kMostYawRateRadS = 0.03;
constexpr double kMostScaleChange = 0.06;  // within the period: a slip rarely lasts all of it
constexpr double kLeastQuality = 0.35;
constexpr double kWidestScale = 2;  // beyond this, or its inverse, the wheels spin or skid

}  // namespace

TrialPeriod::Part& TrialPeriod::part_at(std::int64_t time_ns) {
  if (start_ns_ == kNeverNs) start_ns_ = time_ns;
  const auto parts = static_cast<double>(sums_.parts.size());
  const double place = seconds_between(start_ns_, time_ns - 1) / kPeriodS * parts;
  return sums_.parts[static_cast<std::size_t>(std::clamp(place, 0.0, parts - 1))];
}

void TrialPeriod::add_wheels(std::int64_t time_ns, const TravelMeasurement& wheels,
                             double true_over_nominal) {
  const double interval_s = seconds_between(wheels_ns_, time_ns);
  wheels_ns_ = time_ns;
  if (!wheels.travel.forward_m || interval_s > kPeriodS) return;
  Part& part = part_at(time_ns);
  part.wheels_m += *wheels.travel.forward_m * true_over_nominal;
  part.wheels_s += interval_s;
  sums_.resolution_m = wheels.resolution_m;
  sums_.rims.count = wheels.rims.count;
  for (std::size_t i = 0; i < wheels.rims.count; ++i) sums_.rims.metres[i] += wheels.rims.metres[i];
}

std::optional<ScaleTrial> TrialPeriod::add_flow(std::int64_t time_ns, const FlowMeasurement& flow,
                                                const Eigen::Vector3d& turn_rad) {
  Part& part = part_at(time_ns);
  part.flow_m += origin_travel_m(flow, 1, turn_rad);
  part.flow_s += flow.interval_s;
  part.turn_rad += turn_rad.z();
  sums_.height_m_s += flow.height_m * flow.interval_s;
  sums_.quality_s += flow.quality * flow.interval_s;
  if (seconds_between(start_ns_, time_ns) < kPeriodS) return std::nullopt;

  const std::optional<ScaleTrial> trial = judge();
  sums_ = {};
  start_ns_ = time_ns;
  return trial;
}

// Wheels that are each close to their mean also agree on the direction.
bool TrialPeriod::wheels_agree() const {
  const RimTravel& rims = sums_.rims;
  if (!rims_compare_) return true;
  double mean_m = 0;
  for (std::size_t i = 0; i < rims.count; ++i) mean_m += rims.metres[i] / static_cast<double>(rims.count);
  const double allowed_m = kMostWheelDeparture * std::abs(mean_m) + sums_.resolution_m;
  return std::all_of(rims.metres.begin(), rims.metres.begin() + rims.count,
                     [&](double metres) { return std::abs(metres - mean_m) <= allowed_m; });
}

std::optional<ScaleTrial> TrialPeriod::judge() const {
  if (sums_.distrusted || !wheels_agree()) return std::nullopt;
  Part whole;
  for (const Part& part : sums_.parts) {
    const bool rolls = std::abs(part.wheels_m) > kLeastSpeedMS * part.wheels_s &&
                       part.wheels_m * sums_.parts[0].wheels_m > 0;
    const bool straight = std::abs(part.turn_rad) < kMostYawRateRadS * part.flow_s;
    if (!rolls || !straight) return std::nullopt;
    whole.wheels_m += part.wheels_m;
    whole.wheels_s += part.wheels_s;
    whole.flow_m += part.flow_m;
    whole.flow_s += part.flow_s;
  }
  const double scale = whole.scale();
  const double allowed = kMostScaleChange + 3 * sums_.resolution_m / std::abs(whole.wheels_m);
  const bool steady = std::all_of(sums_.parts.begin(), sums_.parts.end(), [&](const Part& part) {
    return std::abs(part.scale() / scale - 1) < allowed;
  });
  const bool plausible = scale > 1 / kWidestScale && scale < kWidestScale;
  const bool resolved = std::abs(whole.wheels_m) > kLeastTicks * sums_.resolution_m;
  if (!steady || !plausible || !resolved || sums_.quality_s < kLeastQuality * whole.flow_s)
    return std::nullopt;
  return ScaleTrial{sums_.height_m_s / whole.flow_s, scale};
}

}  // namespace treadlight
