#include "host/flow_input.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr double kTopCounts = 1e9;
constexpr double kTopSweepRadS = 60;  // several times what any chip can follow
constexpr double kTopContactSpeedMS = 30;
constexpr double kLeastQuality = 0.06;
constexpr double kLongestRowS = 0.1;
constexpr double kLongestFirstRowS = 2;
constexpr double kFocusSmoothingS = 0.3;
constexpr double kFocusLastsS = 1;

}  // namespace

FlowInput::FlowInput(const Sensor& sensor)
    : place_m_(to_eigen(sensor.mount.xyz_m)),
      period_s_(sensor.flow.period_s),
      good_quality_(sensor.flow.good_quality) {
  const Eigen::Matrix3d axes = body_from_sensor(sensor.mount);
  const bool has_lens = sensor.flow.counts_per_rad > 0;
  body_from_chip_ = axes.topLeftCorner<2, 2>().transpose().inverse();
  sight_ = has_lens ? Eigen::Vector3d(-axes.col(2) / axes(2, 2)) : Eigen::Vector3d::Zero();
  metres_per_count_ = has_lens ? sight_.norm() / sensor.flow.counts_per_rad : 1 / sensor.flow.counts_per_m;
}

Screened<FlowMeasurement> FlowInput::read(std::int64_t time_ns, const FlowReading& reading) {
  double interval_s = seconds_between(cadence_.last_ns(), time_ns);
  const double usual_s = cadence_.period_s();
  // After a silence, nobody can tell whether the counts have added up or were lost.
  const bool continues = cadence_.is_recent(time_ns, usual_s > 0 ? kLongestRowS : kLongestFirstRowS);
  cadence_.tick(time_ns);
  Eigen::Vector2d counts(reading.x_counts, reading.y_counts);
  const Eigen::Vector2d carried_counts = std::exchange(carried_counts_, Eigen::Vector2d::Zero());
  if (const char* fault = fault_of({counts.x(), counts.y(), reading.quality.value_or(0)}, kTopCounts))
    return {std::nullopt, fault};
  if (period_s_ > 0) {
    if (interval_s > 1.5 * period_s_) interval_s = period_s_;
  } else if (!continues) {
    return {};
  } else if (interval_s > 1.5 * usual_s) {
    // Rows that were set aside and left no hole in time were copies.
    counts += carried_counts;
  }

  const double top_speed = sight_.isZero() ? kTopContactSpeedMS : kTopSweepRadS;
  if ((counts.norm() - 2) * metres_per_count_ > top_speed * std::max(interval_s, usual_s))
    return {std::nullopt, kAbsurd};
  FlowMeasurement measurement;
  measurement.quality = reading.quality ? *reading.quality / good_quality_ : 1;
  if (measurement.quality < kLeastQuality) return {std::nullopt, kPoorQuality};
  measurement.interval_s = interval_s;
  measurement.resolution_m = metres_per_count_;
  measurement.travel_m = body_from_chip_ * counts * metres_per_count_;
  return {measurement, nullptr};
}

void FlowInput::set_aside(const FlowReading& reading) {
  if (fault_of({reading.x_counts, reading.y_counts, 0}, kTopCounts) == nullptr)
    carried_counts_ += Eigen::Vector2d(reading.x_counts, reading.y_counts);
}

FlowMeasurement FlowInput::at_height(FlowMeasurement measurement, double height_m) const {
  measurement.height_m = height_m;
  measurement.spot_m = place_m_ + sight_ * height_m;
  if (sight_.isZero()) return measurement;
  measurement.travel_m *= height_m;
  measurement.resolution_m *= height_m;
  return measurement;
}

FocalUnit::FocalUnit(const Rig& rig, std::vector<std::size_t> chips)
    : sensors_(std::move(chips)),
      chips_(sensors_.size()),
      height_m_(rig.sensors[first_chip()].mount.xyz_m[2]) {
  for (const std::size_t sensor : sensors_) focused_.push_back({rig.sensors[sensor].flow.focus_m, 0});
}

std::size_t FocalUnit::rank_of(std::size_t sensor) const {
  return static_cast<std::size_t>(std::find(sensors_.begin(), sensors_.end(), sensor) - sensors_.begin());
}

void FocalUnit::focus(std::size_t sensor, std::int64_t time_ns, double quality) {
  const std::size_t rank = rank_of(sensor);
  const double interval_s = seconds_between(std::exchange(chips_[rank].focused_ns, time_ns), time_ns);
  focused_[rank].quality += std::min(1.0, interval_s / kFocusSmoothingS) * (quality - focused_[rank].quality);
  for (std::size_t i = 0; i < chips_.size(); ++i) {
    if (seconds_between(chips_[i].focused_ns, time_ns) > kFocusLastsS) focused_[i].quality = 0;
  }
  height_m_ = height_from_focus(focused_).value_or(height_m_);
}

std::optional<FlowMeasurement> FocalUnit::add(std::size_t sensor, std::int64_t time_ns,
                                              const std::optional<FlowMeasurement>& measurement) {
  Chip& chip = chips_[rank_of(sensor)];
  chip.cadence.tick(time_ns);
  chip.has_reported = true;
  if (measurement) {
    const FlowMeasurement before = std::exchange(chip.sum, *measurement);
    chip.sum.interval_s += before.interval_s;
    chip.sum.travel_m += before.travel_m;
  }
  const auto is_awaited = [time_ns](const Chip& other) {
    return !other.has_reported && other.cadence.is_recent(time_ns, 0.02);
  };
  if (time_ns <= blended_ns_ || std::any_of(chips_.begin(), chips_.end(), is_awaited)) return std::nullopt;

  std::optional<FlowMeasurement> blended = blend();
  blended_ns_ = time_ns;
  for (Chip& other : chips_) {
    other.has_reported = false;
    other.sum = {};
  }
  return blended;
}

std::optional<FlowMeasurement> FocalUnit::blend() const {
  FlowMeasurement unit;
  unit.quality = 0;
  double total = 0;
  for (const Chip& chip : chips_) total += chip.sum.interval_s > 0 ? speed_weight(chip.sum.quality) : 0;
  if (total == 0) return std::nullopt;
  for (const Chip& chip : chips_) {
    const FlowMeasurement& own = chip.sum;
    if (own.interval_s == 0) continue;
    const double share = speed_weight(own.quality) / total;
    unit.interval_s += share * own.interval_s;
    unit.travel_m += share * own.travel_m;
    unit.spot_m += share * own.spot_m;
    unit.height_m += share * own.height_m;
    unit.resolution_m += share * own.resolution_m;
    unit.quality = std::max(unit.quality, own.quality);
  }
  return unit;
}

}  // namespace treadlight
