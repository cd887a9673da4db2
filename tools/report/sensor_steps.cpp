#include "tools/report/sensor_steps.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "fusion/dead_reckoning.h"
#include "fusion/mouse/quadratic_fit.h"
#include "geometry/camera_motion.h"
#include "geometry/camera_roles.h"
#include "geometry/rotation.h"
#include "host/flow_input.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr double kLongestStepS = 2.5;
constexpr double kTopSpeedMS = 150;
constexpr double kTopRateRadS = 36;
constexpr double kLeastTravelInformation = 1;  // per square metre

/// What a sensor's next step starts from.
struct Memory {
  Eigen::Matrix3d body_from_sensor;
  std::int64_t last_ns = kNeverNs;
  std::optional<WheelCounter> counter;
  std::optional<FlowInput> chip;
  std::int64_t own_ns = 0;  ///< for those two: runs on when the stamps step back
  std::int64_t unit_ns = kNeverNs;
  std::optional<Vector3d> rates;
  std::optional<double> heading_rad;
  std::optional<double> range_m;
  std::optional<CameraStep> key_to_last;
};

bool is_possible(const SensorStep& step) {
  const double span_s = std::max(seconds_between(step.from_ns, step.to_ns), 0.1);
  const BodyTravel& travel = step.travel;
  return std::hypot(travel.forward_m.value_or(0), travel.left_m.value_or(0)) <= kTopSpeedMS * span_s &&
         std::hypot(travel.turn_rad.value_or(0), step.sway[0], step.sway[1]) <= kTopRateRadS * span_s;
}

/// The mean of these rates and the ones before, which they then replace.
std::optional<Vector3d> trapezoid(Memory& memory, const Vector3d& rates) {
  const std::optional<Vector3d> before = std::exchange(memory.rates, rates);
  return before ? std::optional<Vector3d>((*before + rates) / 2) : std::nullopt;
}

}  // namespace

class SensorSteps::Parts {
 public:
  explicit Parts(const Rig& rig) : rig_(rig), memories_(rig.sensors.size()) {
    std::map<std::string, std::vector<std::size_t>> groups;
    for (std::size_t i = 0; i < memories_.size(); ++i) {
      memories_[i].body_from_sensor = body_from_sensor(rig.sensors[i].mount);
      if (rig.sensors[i].type == SensorType::flow) memories_[i].chip.emplace(rig.sensors[i]);
      if (!rig.sensors[i].flow.group.empty()) groups[rig.sensors[i].flow.group].push_back(i);
      if (rig.sensors[i].type != SensorType::wheels) continue;
      memories_[i].counter.emplace(rig.drive, rig.sensors[i]);
      kinematics_.emplace(rig.drive);
    }
    for (const auto& [name, chips] : groups) units_.emplace(name, FocalUnit(rig, chips));
  }

  template <class Reading>
  std::optional<SensorStep> add(std::size_t sensor, std::int64_t time_ns, const Reading& reading) {
    if (time_ns <= kNeverNs || time_ns >= -kNeverNs) return std::nullopt;
    Memory& memory = memories_.at(sensor);
    SensorStep step{sensor, std::exchange(memory.last_ns, time_ns), time_ns};
    const double interval_s = seconds_between(step.from_ns, time_ns);
    const bool follows = interval_s > 0 && interval_s <= kLongestStepS;
    const bool known = fill(step, follows ? interval_s : 0, memory, reading);
    return follows && known && is_possible(step) ? std::optional(step) : std::nullopt;
  }

  CameraRole voice_of(std::size_t sensor) const {
    return has_role(rig_.sensors.at(sensor), CameraRole::ground) ? CameraRole::ground : CameraRole::horizon;
  }

 private:
  template <class Other>
  static bool fill(SensorStep&, double, Memory&, const Other&) {
    return false;
  }

  bool fill(SensorStep& step, double interval_s, Memory& memory, const WheelReading& reading) const {
    if (!is_finite(reading)) {
      memory.last_ns = step.from_ns;
      memory.counter->miss();
      return false;
    }
    if (step.to_ns == step.from_ns) {
      memory.counter->carry(reading);
      return false;
    }
    memory.own_ns += whole_ns(interval_s > 0 ? interval_s : kLongestStepS);
    const std::optional<RimTravel> rims = memory.counter->read(memory.own_ns, reading).travel;
    if (!rims || rims->steering_rad.has_value() != reading.steering_rad.has_value()) return false;
    step.rims = *rims;
    step.travel = kinematics_->body_travel(*rims);
    return true;
  }

  bool fill(SensorStep& step, double interval_s, Memory& memory, const ImuReading& reading) {
    if (!reading.gyro) {
      memory.last_ns = step.from_ns;
      return false;
    }
    const double unit = rig_.sensors[step.sensor].imu.gyro_unit == GyroUnit::deg_s ? kRadPerDeg : 1;
    const auto rate_rad_s = trapezoid(memory, memory.body_from_sensor * to_eigen(*reading.gyro) * unit);
    if (!rate_rad_s || !(rate_rad_s->norm() <= kTopRateRadS)) return false;
    rate_rad_s_ = *rate_rad_s;
    step.travel.turn_rad = rate_rad_s_.z() * interval_s;
    step.sway = {rate_rad_s_.x() * interval_s, rate_rad_s_.y() * interval_s};
    return true;
  }

  static bool fill(SensorStep& step, double interval_s, Memory& memory, const OdometryReading& reading) {
    const auto twist = trapezoid(
        memory, {reading.vx_m_s.value_or(0), reading.vy_m_s.value_or(0), reading.wz_rad_s.value_or(0)});
    if (!twist) return false;
    const Vector3d travel_m = memory.body_from_sensor * Vector3d(twist->x(), twist->y(), 0) * interval_s;
    if (reading.vx_m_s || reading.vy_m_s) step.travel.forward_m = travel_m.x();
    if (reading.vy_m_s) step.travel.left_m = travel_m.y();
    if (reading.wz_rad_s) step.travel.turn_rad = memory.body_from_sensor(2, 2) * twist->z() * interval_s;
    return true;
  }

  static bool fill(SensorStep&, double, Memory& memory, const RangeReading& reading) {
    if (reading.range_m > 0 && std::isfinite(reading.range_m)) memory.range_m = reading.range_m;
    return false;
  }

  /// A multi-focal unit speaks through its first chip.
  bool fill(SensorStep& step, double interval_s, Memory& memory, const FlowReading& reading) {
    if (interval_s == 0) return false;
    const Sensor& chip = rig_.sensors[step.sensor];
    FocalUnit* unit = chip.flow.group.empty() ? nullptr : &units_.at(chip.flow.group);
    std::optional<FlowMeasurement> flow =
        memory.chip->read(memory.own_ns += whole_ns(interval_s), reading).value;
    if (unit != nullptr) unit->focus(step.sensor, step.to_ns, flow ? flow->quality : 0);
    double height_m = unit != nullptr ? unit->height_m() : chip.mount.xyz_m[2];
    if (!chip.flow.height_from.empty()) {
      const std::size_t range = sensor_index(rig_, chip.flow.height_from);
      if (!memories_[range].range_m) return false;
      height_m = chip.mount.xyz_m[2] + *memories_[range].range_m - rig_.sensors[range].mount.xyz_m[2];
    }
    if (flow) flow = memory.chip->at_height(*flow, height_m);
    if (unit != nullptr) {
      flow = unit->add(step.sensor, step.to_ns, flow);
      step.sensor = unit->first_chip();
      if (flow) step.from_ns = std::exchange(memories_[step.sensor].unit_ns, step.to_ns);
      interval_s = seconds_between(step.from_ns, step.to_ns);
    }
    if (!flow || !(flow->interval_s > 0 && interval_s > 0 && interval_s <= kLongestStepS)) return false;

    const Sensor& speaker = rig_.sensors[step.sensor];
    const double scale = read_over_true(speaker.flow, flow->height_m);
    const Eigen::Vector2d travel_m = flow->travel_m * interval_s / flow->interval_s / scale;
    const Vector3d sight_m = flow->spot_m - Vector3d(speaker.mount.xyz_m[0], speaker.mount.xyz_m[1], 0);
    const Vector3d sway_m = sight_m.cross(rate_rad_s_) * interval_s;
    step.travel = {travel_m.x() + sway_m.x(), travel_m.y() + sway_m.y(), std::nullopt};
    step.sway = {sway_m.x(), sway_m.y()};
    step.height_m = flow->height_m;
    step.quality = flow->quality;
    return true;
  }

  static bool fill(SensorStep& step, double, Memory& memory, const AttitudeReading& reading) {
    const auto [x, y, z, w] = reading.world_from_sensor;
    const double heading_rad = yaw_of(Eigen::Quaterniond(w, x, y, z).normalized().toRotationMatrix() *
                                      memory.body_from_sensor.transpose());
    const std::optional<double> before_rad = std::exchange(memory.heading_rad, heading_rad);
    if (before_rad) step.travel.turn_rad = std::remainder(heading_rad - *before_rad, 2 * kPi);
    return before_rad.has_value();
  }

  static bool fill(SensorStep& step, double, Memory& memory, const Observation& observation) {
    const std::optional<CameraStep> before = std::exchange(memory.key_to_last, std::nullopt);
    if (observation.motion) memory.key_to_last = observation.motion->step;
    if (observation.is_key) memory.key_to_last = CameraStep();
    if (!before || !observation.motion) return false;
    const CameraStep moved = inverse(*before) * observation.motion->step;
    const Vector3d turn_rad = vector_from_rotation(moved.earlier_from_later);
    step.travel.turn_rad = turn_rad.z();
    const Matrix6d& information = observation.motion->information;
    if (std::min(information(0, 0), information(1, 1)) > kLeastTravelInformation) {
      // The chord of the step, seen from its middle.
      const Vector3d travel_m = rotation_from_vector(-turn_rad / 2) * moved.translation_m;
      step.travel.forward_m = travel_m.x();
      step.travel.left_m = travel_m.y();
    }
    return true;
  }

  const Rig& rig_;
  std::vector<Memory> memories_;
  std::map<std::string, FocalUnit> units_;
  std::optional<WheelKinematics> kinematics_;
  Vector3d rate_rad_s_ = Vector3d::Zero();  ///< the latest of any gyro
};

SensorSteps::SensorSteps(const Rig& rig) : parts_(std::make_unique<Parts>(rig)) {}

SensorSteps::~SensorSteps() = default;

std::optional<SensorStep> SensorSteps::add(const Sample& sample) {
  if (std::holds_alternative<ImageView>(sample.reading)) return std::nullopt;
  return std::visit([&](const auto& reading) { return parts_->add(sample.sensor, sample.time_ns, reading); },
                    sample.reading);
}

std::optional<SensorStep> SensorSteps::add(std::size_t sensor, CameraRole role, std::int64_t time_ns,
                                           const Observation& observation) {
  return role == parts_->voice_of(sensor) ? parts_->add(sensor, time_ns, observation) : std::nullopt;
}

std::string lighting_in_use(const FlowSettings& flow) {
  return flow.lighting.empty() && flow.height_scale.size() == 1 ? flow.height_scale.begin()->first
                                                                : flow.lighting;
}

double read_over_true(const FlowSettings& flow, double height_m) {
  const auto terms = flow.height_scale.find(lighting_in_use(flow));
  return terms == flow.height_scale.end() ? 1 : std::clamp(quadratic(terms->second, height_m), 0.2, 5.0);
}

Vector3 place_of_steps_m(const Sensor& sensor) {
  return sensor.type == SensorType::wheels ? Vector3{} : sensor.mount.xyz_m;
}

}  // namespace treadlight
