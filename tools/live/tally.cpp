#include "tools/live/tally.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace treadlight {
namespace {

constexpr double kFirstBinMs = 0.01;
constexpr double kBinRatio = 1.01;

}  // namespace

void Latencies::add(std::int64_t latency_ns) {
  const double bin =
      std::log(std::max(static_cast<double>(latency_ns) * 1e-6 / kFirstBinMs, 1.0)) / std::log(kBinRatio);
  ++bins_[std::min(static_cast<std::size_t>(std::ceil(bin)), bins_.size() - 1)];
  ++count_;
  longest_ns_ = std::max(longest_ns_, latency_ns);
}

double Latencies::quantile_ms(double share) const {
  std::int64_t within = 0;
  for (std::size_t bin = 0; bin + 1 < bins_.size(); ++bin) {
    within += bins_[bin];
    if (static_cast<double>(within) >= share * static_cast<double>(count_))
      return std::min(kFirstBinMs * std::pow(kBinRatio, bin), longest_ms());
  }
  return longest_ms();
}

void Tally::arrive(std::size_t sensor) {
  const std::lock_guard lock(mutex_);
  ++sensors_[sensor].arrived;
}

void Tally::drop(std::size_t sensor, const char* reason, std::int64_t count) {
  const std::lock_guard lock(mutex_);
  sensors_[sensor].counts.dropped[reason] += count;
}

void Tally::notice(std::size_t sensor, const char* event) {
  const std::lock_guard lock(mutex_);
  ++sensors_[sensor].counts.noticed[event];
}

void Tally::set_away(std::size_t sensor, bool is_away) {
  const std::lock_guard lock(mutex_);
  sensors_[sensor].is_away = is_away;
}

void Tally::fused(std::int64_t latency_ns, bool is_frame) {
  const std::lock_guard lock(mutex_);
  if (is_frame) frames_.add(latency_ns);
  longest_lately_ns_ = std::max(longest_lately_ns_, latency_ns);
}

std::vector<SensorTally> Tally::sensors() const {
  const std::lock_guard lock(mutex_);
  return sensors_;
}

bool Tally::is_any_away() const {
  const std::lock_guard lock(mutex_);
  return std::any_of(sensors_.begin(), sensors_.end(),
                     [](const SensorTally& sensor) { return sensor.is_away; });
}

Latencies Tally::frame_latencies() const {
  const std::lock_guard lock(mutex_);
  return frames_;
}

double Tally::take_longest_latency_ms() {
  const std::lock_guard lock(mutex_);
  return static_cast<double>(std::exchange(longest_lately_ns_, 0)) * 1e-6;
}

void Tally::add_to(Summary& summary) const {
  const std::lock_guard lock(mutex_);
  for (std::size_t i = 0; i < sensors_.size(); ++i) {
    for (const auto& [reason, count] : sensors_[i].counts.dropped)
      summary.sensors[i].dropped[reason] += count;
    for (const auto& [event, count] : sensors_[i].counts.noticed) summary.sensors[i].noticed[event] += count;
  }
}

}  // namespace treadlight
