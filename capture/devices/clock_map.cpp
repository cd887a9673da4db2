#include "capture/devices/clock_map.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr double kSliceS = 0.25;
constexpr std::size_t kSlices = 128;
constexpr double kLeastSpanS = 2;      // over less, jitter would pass for drift
constexpr double kTopDrift = 0.01;     // twice that of a ceramic resonator
constexpr double kTopLeadS = 0.1;      // by which a sample may come sooner than the line allows
constexpr double kTopDisorderS = 0.1;  // between sensors that share the clock
constexpr double kTopDelayS = 0.5;
constexpr double kPatienceS = 1;
constexpr double kLongestStartS = 5;
constexpr double kEasingS = 1;
constexpr int kStraysInAStep = 3;

// In floating point, since a damaged stamp may be anything.
double seconds_since(std::int64_t from_ns, std::int64_t to_ns) {
  return static_cast<double>(static_cast<long double>(to_ns) - static_cast<long double>(from_ns)) * 1e-9;
}

}  // namespace

std::int64_t ClockMap::map(std::int64_t device_ns, std::int64_t arrival_ns) {
  if (fastest_.empty()) anchor(device_ns, arrival_ns);
  const double device_s = unwrapped(seconds_since(device_anchor_ns_, device_ns));
  const double arrival_s = seconds_since(arrival_anchor_ns_, arrival_ns);
  const Point point{device_s, arrival_s - device_s};
  if (has_stepped(point, arrival_s)) {
    ++steps_;
    anchor(device_ns, arrival_ns);
    return arrival_ns;
  }
  if (strays_ > 0) return arrival_ns;

  add(point);
  // A better line is eased into: a step in time would read as a jolt in speed.
  if (const double step_s = device_s - applied_.device_s; step_s > 0) {
    const double error_s = lag_at(device_s) - applied_.lag_s;
    const double most_s = step_s * std::clamp(std::abs(error_s) / kEasingS, 2 * kTopDrift, 0.5);
    applied_ = {device_s, applied_.lag_s + std::clamp(error_s, -most_s, most_s)};
  }
  return arrival_anchor_ns_ + std::llround((device_s + applied_.lag_s) * 1e9);
}

double ClockMap::unwrapped(double device_s) const {
  if (wraps_after_s_ == 0) return device_s;
  const double step_s = std::remainder(device_s - applied_.device_s, wraps_after_s_);
  return std::abs(step_s) < kPatienceS ? applied_.device_s + step_s : device_s;
}

// The drift is the oscillator's, and outlasts a reset.
void ClockMap::anchor(std::int64_t device_ns, std::int64_t arrival_ns) {
  device_anchor_ns_ = device_ns;
  arrival_anchor_ns_ = arrival_ns;
  line_ = applied_ = {};
  fastest_.assign(1, line_);
  slice_start_s_ = 0;
  strays_ = 0;
  slow_since_s_.reset();
}

bool ClockMap::has_stepped(const Point& point, double arrival_s) {
  const double delay_s = point.lag_s - lag_at(point.device_s);
  const bool stray = delay_s < -kTopLeadS || point.device_s < applied_.device_s - kTopDisorderS;
  strays_ = stray ? strays_ + 1 : 0;
  // A backlog is soon read. Samples that stay late come from a clock that stood still for a while.
  if (delay_s < kTopDelayS) slow_since_s_.reset();
  if (delay_s >= kTopDelayS && !slow_since_s_) slow_since_s_ = arrival_s;
  return strays_ >= kStraysInAStep || arrival_s - slow_since_s_.value_or(arrival_s) > kPatienceS;
}

void ClockMap::add(const Point& point) {
  const double delay_s = point.lag_s - lag_at(point.device_s);
  if (point.device_s >= slice_start_s_ + kSliceS) {
    fit_line();
    if (fastest_.size() == kSlices) fastest_.erase(fastest_.begin());
    fastest_.push_back(point);
    slice_start_s_ = point.device_s;
  } else if (point.device_s >= slice_start_s_ &&
             delay_s < fastest_.back().lag_s - lag_at(fastest_.back().device_s)) {
    fastest_.back() = point;
  }
  if (point.lag_s < lag_at(point.device_s)) line_ = point;
}

// Of the lines under all points, the nearest to them is the edge of their lower hull at mid-time.
void ClockMap::fit_line() {
  const auto slope = [](const Point& a, const Point& b) {
    return (b.lag_s - a.lag_s) / (b.device_s - a.device_s);
  };
  hull_.clear();
  for (const Point& point : fastest_) {
    while (hull_.size() >= 2 && slope(hull_[hull_.size() - 2], hull_.back()) >= slope(hull_.back(), point))
      hull_.pop_back();
    hull_.push_back(point);
  }
  if (hull_.back().device_s - hull_.front().device_s >= kLeastSpanS) {
    const double middle_s = (hull_.front().device_s + hull_.back().device_s) / 2;
    std::size_t edge = 0;
    while (hull_[edge + 1].device_s < middle_s) ++edge;
    drift_ = std::clamp(slope(hull_[edge], hull_[edge + 1]), -kTopDrift, kTopDrift);
  }
  line_ = hull_.front();
  for (const Point& point : hull_) {
    if (point.lag_s < lag_at(point.device_s)) line_ = point;
  }
}

std::int64_t DriverClock::map(std::int64_t stamp_ns, std::int64_t arrival_ns) {
  const std::int64_t mapped_ns = map_.map(stamp_ns, arrival_ns);
  const double age_s = seconds_since(stamp_ns, arrival_ns);
  // Some drivers stamp the end of a frame ahead of time.
  const bool looks_foreign = age_s < -kTopLeadS || age_s > kTopDelayS;
  // The first stamp may have waited for the other devices to open.
  if (!foreign_) foreign_ = age_s < -kTopLeadS || age_s > kLongestStartS;
  if (is_foreign() == looks_foreign)
    contradicted_since_ns_.reset();
  else if (!contradicted_since_ns_)
    contradicted_since_ns_ = arrival_ns;
  if (seconds_since(contradicted_since_ns_.value_or(arrival_ns), arrival_ns) > kPatienceS)
    foreign_ = looks_foreign;
  // A stamp that is old may have waited for us. One that is far ahead cannot be right.
  return is_foreign() || age_s < -kTopLeadS ? mapped_ns : stamp_ns;
}

}  // namespace treadlight
