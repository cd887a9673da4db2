#include "fusion/classic/witnesses.h"

#include <algorithm>
#include <cmath>

#include "fusion/mouse/multi_focal.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;

constexpr double kLeastBaselineM = 0.02;
constexpr double kLeastVarianceM2 = 1e-12;

/// The sums for the rigid motion that best fits the travel of several spots.
struct SpotFit {
  void add(const Vector2d& spot_m, const Vector2d& travel_m, double variance) {
    const double weight = 1 / (variance + kLeastVarianceM2);
    weights += weight;
    spots += weight * spot_m;
    travels += weight * travel_m;
    squares += weight * spot_m.squaredNorm();
    moments += weight * (spot_m.x() * travel_m.y() - spot_m.y() * travel_m.x());
  }

  /// Where the spots lie far enough apart to tell it.
  Portion turn() const {
    const double spread = squares - spots.squaredNorm() / weights;
    Portion portion;
    if (spread > squared(kLeastBaselineM / 2) * weights) {
      const double moment = moments - (spots.x() * travels.y() - spots.y() * travels.x()) / weights;
      portion.set(Portion::kTurn, moment / spread, 1 / spread);
    }
    return portion;
  }

  double weights = 0;
  Vector2d spots = Vector2d::Zero();
  Vector2d travels = Vector2d::Zero();
  double squares = 0;
  double moments = 0;
};

}  // namespace

Witnesses::Witnesses(const Rig& rig, const Learnt& learnt)
    : rolls_forward_(rolls_forward(rig.drive.type)), entries_(rig.sensors.size()) {
  for (std::size_t index = 0; index < entries_.size(); ++index) open(rig, index, learnt);
}

void Witnesses::open(const Rig& rig, std::size_t index, const Learnt& learnt) {
  const Sensor& sensor = rig.sensors[index];
  Entry& entry = entries_[index];
  if (sensor.type == SensorType::imu) {
    ImuSource& imu = entry.imu.emplace();
    tallies_[gyro].push_back(&imu.gyro.tally);
    tallies_[accelerometer].push_back(&imu.accelerometer.tally);
  } else if (sensor.type == SensorType::attitude) {
    AttitudeSource& attitude = entry.attitude.emplace();
    attitude.sigma_rad = sensor.attitude.accuracy_deg * kRadPerDeg;
    if (!has(outside_up)) outside_sigma_rad_ = attitude.sigma_rad;
    tallies_[outside_turn].push_back(&attitude.turns);
    tallies_[outside_up].push_back(&attitude.up.tally);
  } else if (sensor.type == SensorType::wheels || sensor.type == SensorType::odometry) {
    tallies_[wheels].push_back(&entry.travel.emplace(rig.drive, sensor, learnt).tally);
  } else if (sensor.type == SensorType::flow && chips_of_unit(rig, index).front() == index) {
    chips_.push_back(&entry.chip.emplace(rig.drive, sensor, learnt));
    tallies_[chip].push_back(&chips_.back()->tally);
  } else if (sensor.type == SensorType::camera) {
    for (std::size_t i = 0; i < std::min(sensor.camera.roles.size(), entry.roles.size()); ++i) {
      const CameraRole role = sensor.camera.roles[i];
      if (role == CameraRole::side)
        tallies_[side].push_back(&entry.travel.emplace(rig.drive, sensor, learnt).tally);
      if (role == CameraRole::ground) tallies_[floor].push_back(&entry.roles[i].emplace(sensor, role).tally);
      if (role == CameraRole::horizon)
        tallies_[horizon].push_back(&entry.roles[i].emplace(sensor, role).tally);
    }
  }
}

bool Witnesses::add(const Measurement& measurement, const Vector3d& gyro_offset_rad_s) {
  Entry& entry = entries_[measurement.sensor];
  const std::int64_t time_ns = measurement.time_ns;
  if (const auto* imu = std::get_if<ImuMeasurement>(&measurement.value); imu && entry.imu) {
    if (imu->rate_rad_s) entry.imu->gyro.add(time_ns, *imu->rate_rad_s);
    if (imu->force_m_s2) entry.imu->accelerometer.add(time_ns, *imu->force_m_s2);
  }
  if (const auto* attitude = std::get_if<AttitudeMeasurement>(&measurement.value);
      attitude && entry.attitude) {
    entry.attitude->add(time_ns, *attitude);
  }
  if (const auto* travel = std::get_if<TravelMeasurement>(&measurement.value); travel && entry.travel) {
    entry.travel->add(time_ns, *travel);
    if (has(wheels) && of(wheels).front() == &entry.travel->tally) {
      for (ChipSource* source : chips_) source->scale.add_wheels(time_ns, *travel);
    }
  }
  if (const auto* flow = std::get_if<FlowMeasurement>(&measurement.value); flow && entry.chip) {
    const Span span{time_ns - whole_ns(flow->interval_s), time_ns};
    entry.chip->add(time_ns, *flow,
                    rotation_over(span, gyro_offset_rad_s).or_else(over(wheels, span).turn_alone()).sum);
  }
  bool believed = true;
  if (const auto* frame = std::get_if<FrameMeasurement>(&measurement.value)) {
    for (std::size_t i = 0; i < entry.roles.size(); ++i) {
      std::optional<RoleSource>& role = entry.roles[i];
      if (!role) continue;
      const Portion rotation = rotation_over({role->tally.last_ns(), time_ns}, gyro_offset_rad_s);
      believed = role->add(time_ns, frame->roles[i], rotation) && believed;
    }
  }
  return believed;
}

Portion Witnesses::rotation_over(const Span& span, const Vector3d& gyro_offset_rad_s) const {
  Portion rates = over(gyro, span);
  rates.sum -= rates.share * gyro_offset_rad_s.array() * span.seconds();
  return over(outside_turn, span).or_else(rates);
}

Portion Witnesses::over(Kind kind, const Span& span) const {
  Portion portion;
  for (const Tally* tally : of(kind)) portion = portion.or_else(tally->over(span));
  return portion;
}

Portion Witnesses::chips_over(const Span& span, const Vector2d& tilt_rad, const Portion& turn,
                              const Portion& fallback) const {
  SpotFit fit;
  int seeing = 0;
  for (const ChipSource* source : chips_) {
    const Portion seen = source->tally.over(span);
    if (!seen.has(Portion::kForward)) continue;
    const Vector2d swing_m = source->spot_m.z() * Vector2d(tilt_rad.y(), -tilt_rad.x());
    fit.add(source->spot_m.head<2>(), seen.sum.head<2>().matrix() / seen.share.x() - swing_m,
            seen.variance.x());
    ++seeing;
  }
  if (seeing == 0) return {};

  const Vector2d spot_m = fit.spots / fit.weights;
  const Vector2d seen_m = fit.travels / fit.weights;
  const double variance = std::max(1 / fit.weights - kLeastVarianceM2, 0.0);
  // A drive that cannot go sideways moves a spot ahead of its axle sideways only by turning.
  Portion by_lever;
  if (rolls_forward_ && std::abs(spot_m.x()) > kLeastBaselineM)
    by_lever.set(Portion::kTurn, seen_m.y() / spot_m.x(), variance / squared(spot_m.x()));
  Portion portion = turn.or_else(fit.turn()).or_else(fallback).or_else(by_lever).turn_alone();

  Vector2d travel_m = seen_m - portion.sum[Portion::kTurn] * Vector2d(-spot_m.y(), spot_m.x());
  // The norm is the speed, however the chip is turned in its mount.
  if (rolls_forward_ && seeing == 1) travel_m = {std::copysign(travel_m.norm(), travel_m.x()), 0};
  portion.set(Portion::kForward, travel_m.x(), variance);
  portion.set(Portion::kLeft, travel_m.y(), variance);
  return portion;
}

std::int64_t Witnesses::complete_ns(std::int64_t now_ns) const {
  std::int64_t complete_ns = now_ns;
  for (const std::vector<const Tally*>& kind : tallies_) {
    for (const Tally* tally : kind) {
      if (tally->is_awaited(now_ns)) complete_ns = std::min(complete_ns, tally->last_ns());
    }
  }
  return complete_ns;
}

void Witnesses::report(Learnt& learnt) const {
  for (const ChipSource* source : chips_) source->scale.report(learnt);
}

}  // namespace treadlight
