#include "tools/check/checker.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fusion/dead_reckoning.h"
#include "fusion/mouse/height_scale.h"
#include "geometry/camera_motion.h"
#include "geometry/rotation.h"
#include "host/flow_input.h"
#include "tools/check/checks.h"
#include "tools/check/drive_parts.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr double kExcerptS = 120;
constexpr double kLongestBridgedS = 0.25;
constexpr std::size_t kMostKnots = 8000;  // holes add knots however little time passes

Witnesses blank_witnesses(const Rig& rig) {
  Witnesses witnesses;
  for (const Sensor& sensor : rig.sensors) {
    const bool is_camera = sensor.type == SensorType::camera;
    for (const CameraRole role : is_camera ? sensor.camera.roles : std::vector{CameraRole::ground}) {
      witnesses.emplace_back().sensor = &sensor;
      witnesses.back().role = role;
    }
  }
  return witnesses;
}

/// The number of windows with travel, and with turning, summed over the sensors.
std::size_t liveliness(const Witnesses& witnesses) {
  std::size_t count = 0;
  for (const Witness& witness : witnesses) {
    for (const Channels& rates : witness.motion.all_rates(kWindowNs)) {
      count += witness.has_travel && std::abs(planar(rates)) > kMovingMS;
      count += witness.has_turn && std::abs(rates[kTurn]) > kTurningRadS;
    }
  }
  return count;
}

Findings examine(const Rig& rig, const std::vector<StreamClock>& clocks, Witnesses witnesses) {
  Findings findings;
  const auto each = [&](SensorType type, const std::function<void(Witness&)>& check) {
    for (Witness& witness : witnesses) {
      if (witness.is(type) || (type == SensorType::wheels && witness.is_drive())) check(witness);
    }
  };
  std::map<const Witness*, Levelling> levellings;
  check_stamps(rig, clocks, witnesses, findings);
  for (Witness& witness : witnesses) check_health(rig.drive, witness, findings);
  each(SensorType::imu, [&](Witness& imu) { check_imu_units(rig.site.planet, imu, witnesses, findings); });
  each(SensorType::imu, [&](Witness& imu) { levellings[&imu] = level_imu(imu, witnesses, findings); });
  check_time_offsets(witnesses, findings);
  each(SensorType::camera, [&](Witness& camera) { check_camera_turning(camera, witnesses, findings); });
  each(SensorType::wheels,
       [&](Witness& wheels) { check_wheel_order(rig.drive, wheels, witnesses, findings); });
  each(SensorType::camera,
       [&](Witness& camera) { check_camera_direction(rig.drive, camera, witnesses, findings); });
  each(SensorType::wheels, [&](Witness& wheels) { check_scales(rig.drive, wheels, witnesses, findings); });
  each(SensorType::flow, [&](Witness& chip) { check_chip(rig.drive, chip, witnesses, findings); });
  each(SensorType::attitude, [&](Witness& attitude) { check_attitude(attitude, witnesses, findings); });
  each(SensorType::camera, [&](Witness& camera) { check_camera_place(rig.drive, camera, findings); });
  each(SensorType::imu, [&](Witness& imu) { check_imu_mount(imu, levellings[&imu], witnesses, findings); });
  std::stable_partition(findings.begin(), findings.end(),
                        [](const Finding& f) { return f.severity == Severity::fault; });
  return findings;
}

}  // namespace

class Checker::Parts {
 public:
  explicit Parts(const Rig& rig)
      : rig_(rig),
        kinematics_(rig.drive),
        clocks_(rig.sensors.size()),
        excerpt_(blank_witnesses(rig)),
        memories_(excerpt_.size()) {}

  void add(const Sample& sample) {
    StreamClock& clock = clocks_.at(sample.sensor);
    const auto previous_ns = clock.tick(sample.time_ns);
    stepped_back_ = stepped_back_ || clock.steps_back() > 0;
    if (stepped_back_ || std::holds_alternative<ImageView>(sample.reading)) return;
    const std::size_t index = witness_index(sample.sensor, CameraRole::ground);
    if (!previous_ns) {
      // The counter takes only times that increase, and its first step after this is not needed.
      memories_[index].counter.reset();
      memories_[index].chip.reset();
      return;
    }
    make_room(index, sample.time_ns);
    const Span span{*previous_ns, sample.time_ns};
    if (const auto* imu = std::get_if<ImuReading>(&sample.reading)) record(index, span, *imu);
    if (const auto* wheels = std::get_if<WheelReading>(&sample.reading)) record(index, span, *wheels);
    if (const auto* twist = std::get_if<OdometryReading>(&sample.reading)) record(index, span, *twist);
    if (const auto* flow = std::get_if<FlowReading>(&sample.reading)) record(index, span, *flow);
    if (const auto* attitude = std::get_if<AttitudeReading>(&sample.reading)) record(index, span, *attitude);
    if (const auto* range = std::get_if<RangeReading>(&sample.reading)) {
      excerpt_[index].motion.add(span.from_ns, span.to_ns, {0, 0, range->range_m * span.seconds()});
      if (range->range_m > 0 && std::isfinite(range->range_m))
        memories_[index].clearance_m = range->range_m - excerpt_[index].sensor->mount.xyz_m[2];
    }
  }

  void add(std::size_t sensor, CameraRole role, std::int64_t time_ns, const Observation& observation) {
    if (stepped_back_) return;
    const std::size_t index = witness_index(sensor, role);
    make_room(index, time_ns);
    Witness& witness = excerpt_[index];
    Memory& memory = memories_[index];
    ++witness.readings;
    if (*observation.failure != '\0' && !observation.motion && !observation.vote) {
      ++witness.failures;
      witness.failure = observation.failure;
    }
    if (observation.motion && memory.since_key) {
      const CameraStep step = inverse(*memory.since_key) * observation.motion->step;
      const Eigen::Vector3d turn_rad = vector_from_rotation(step.earlier_from_later);
      const Eigen::Vector3d travel_m = rotation_from_vector(-turn_rad / 2) * step.translation_m;
      witness.motion.add(
          memory.time_ns, time_ns,
          {travel_m.x(), travel_m.y(), travel_m.z(), turn_rad.x(), turn_rad.y(), turn_rad.z()});
      witness.has_travel = role == CameraRole::ground;
      witness.has_turn = witness.has_turn || observation.motion->information(5, 5) > 0;
    }
    memory.time_ns = time_ns;
    memory.since_key.reset();
    if (observation.motion) memory.since_key = observation.motion->step;
    if (observation.is_key) memory.since_key = CameraStep();
  }

  Findings finish() {
    start_excerpt();
    return examine(rig_, clocks_, std::exchange(liveliest_, {}));
  }

  const StreamClock& clock(std::size_t sensor) const { return clocks_.at(sensor); }

 private:
  struct Span {
    std::int64_t from_ns = 0;
    std::int64_t to_ns = 0;
    double seconds() const { return seconds_between(from_ns, to_ns); }
  };

  /// What a witness's next amount is reckoned from.
  struct Memory {
    std::optional<WheelCounter> counter;
    std::optional<CameraStep> since_key;
    std::int64_t time_ns = 0;
    Channels rates{};
    std::optional<FlowInput> chip;
    std::optional<HeightScale> by_height;
    std::optional<AttitudeMeasurement> attitude;
    double clearance_m = 0;  ///< of the body above the ground, by a range sensor
  };

  std::size_t witness_index(std::size_t sensor, CameraRole role) const {
    const auto found = std::find_if(excerpt_.begin(), excerpt_.end(), [&](const Witness& witness) {
      return witness.sensor == &rig_.sensors.at(sensor) && witness.role == role;
    });
    if (found == excerpt_.end())
      throw Error("sensors." + rig_.sensors[sensor].name + " is not of the kind that gives this reading");
    return found - excerpt_.begin();
  }

  void make_room(std::size_t index, std::int64_t time_ns) {
    const Series& motion = excerpt_[index].motion;
    if (motion.size() == 0) return;
    if (motion.size() > kMostKnots || seconds_between(motion.first_ns(), time_ns) > kExcerptS)
      start_excerpt();
  }

  void start_excerpt() {
    if (liveliest_.empty() || liveliness(excerpt_) > liveliness(liveliest_)) liveliest_ = std::move(excerpt_);
    excerpt_ = blank_witnesses(rig_);
  }

  /// The trapezoid rule, so that a slow sensor does not seem to lead by half its period.
  Channels integrated(std::size_t index, const Span& span, const Channels& rates) {
    Memory& memory = memories_[index];
    const Channels before = memory.time_ns == span.from_ns ? memory.rates : rates;
    Channels amounts{};
    for (std::size_t channel = 0; channel < amounts.size(); ++channel)
      amounts[channel] = (before[channel] + rates[channel]) / 2 * span.seconds();
    memory.rates = rates;
    memory.time_ns = span.to_ns;
    return amounts;
  }

  void record(std::size_t index, const Span& span, const ImuReading& reading) {
    Witness& witness = excerpt_[index];
    const ImuSettings& units = witness.sensor->imu;
    const Eigen::Matrix3d rotation = body_from_sensor(witness.sensor->mount);
    // A half that comes at its own times holds its last value in between.
    Channels rates = memories_[index].rates;
    if (reading.accel) {
      Eigen::Map<Eigen::Vector3d>{&rates[kForward]} =
          rotation * to_eigen(*reading.accel) * (units.accel_unit == AccelUnit::g ? kGravityMS2 : 1);
    }
    if (reading.gyro) {
      Eigen::Map<Eigen::Vector3d>{&rates[kRoll]} =
          rotation * to_eigen(*reading.gyro) * (units.gyro_unit == GyroUnit::deg_s ? kRadPerDeg : 1);
    }
    witness.has_force = witness.has_force || reading.accel;
    witness.has_turn = witness.has_turn || reading.gyro;
    witness.motion.add(span.from_ns, span.to_ns, integrated(index, span, rates));
  }

  void record(std::size_t index, const Span& span, const WheelReading& reading) {
    Witness& witness = excerpt_[index];
    std::optional<WheelCounter>& counter = memories_[index].counter;
    kinematics_.require_count(reading.count);
    if (!is_finite(reading)) {
      counter.reset();
      return;
    }
    if (!counter) counter.emplace(rig_.drive, *witness.sensor);
    const RimReading rims = counter->read(span.to_ns, reading);
    ++witness.readings;
    witness.failures += rims.jumped;
    if (!rims.travel) return;
    const BodyTravel travel = kinematics_.body_travel(*rims.travel);
    witness.parts.add(span.from_ns, span.to_ns, rims.travel->metres);
    witness.motion.add(span.from_ns, span.to_ns, to_channels(travel));
    witness.part_count = reading.count;
    witness.has_travel = true;
    witness.has_turn = witness.has_turn || travel.turn_rad;
    witness.turn_is_steered = witness.turn_is_steered || reading.steering_rad;
  }

  void record(std::size_t index, const Span& span, const OdometryReading& reading) {
    Witness& witness = excerpt_[index];
    const Channels parts = integrated(
        index, span, {reading.vx_m_s.value_or(0), reading.vy_m_s.value_or(0), reading.wz_rad_s.value_or(0)});
    witness.parts.add(span.from_ns, span.to_ns, parts);
    witness.motion.add(span.from_ns, span.to_ns,
                       body_travel(witness.sensor->mount, parts[0], parts[1], parts[2]));
    witness.has_travel = witness.has_travel || reading.vx_m_s;
    witness.has_turn = witness.has_turn || reading.wz_rad_s;
  }

  void record(std::size_t index, const Span& span, const FlowReading& reading) {
    Witness& witness = excerpt_[index];
    const Sensor& sensor = *witness.sensor;
    Memory& memory = memories_[index];
    if (!memory.chip) memory.chip.emplace(sensor);
    if (!memory.by_height) memory.by_height.emplace(rig_.drive, sensor, Learnt{});
    const Screened<FlowMeasurement> screened = memory.chip->read(span.to_ns, reading);
    ++witness.readings;
    witness.failures += screened.fault != nullptr;
    if (screened.fault != nullptr) witness.failure = screened.fault;
    if (!screened.value || span.seconds() > kLongestBridgedS) return;

    double height_m = sensor.mount.xyz_m[2];
    if (!sensor.flow.height_from.empty())
      height_m += memories_[witness_index(sensor_index(rig_, sensor.flow.height_from), CameraRole::ground)]
                      .clearance_m;
    if (height_m <= 0) height_m = sensor.flow.focus_m;
    // Missing rows are taken to have been like this one.
    const double stretch = span.seconds() / screened.value->interval_s;
    const Eigen::Vector2d angle = screened.value->travel_m * stretch;
    const Eigen::Vector2d travel_m =
        memory.chip->at_height(*screened.value, height_m).travel_m * stretch / memory.by_height->at(height_m);
    Channels amounts{travel_m.x(), travel_m.y()};
    amounts[kQuality] = screened.value->quality * span.seconds();
    witness.motion.add(span.from_ns, span.to_ns, amounts);
    witness.parts.add(span.from_ns, span.to_ns, {angle.x(), angle.y()});
    witness.has_travel = true;
  }

  void record(std::size_t index, const Span& span, const AttitudeReading& reading) {
    Witness& witness = excerpt_[index];
    const std::optional<AttitudeMeasurement> now = AttitudeInput(*witness.sensor).read(reading).value;
    const std::optional<AttitudeMeasurement> before = std::exchange(memories_[index].attitude, now);
    if (!now || !before) return;
    ++witness.readings;
    // About the world's z, so that a world with z down shows.
    const double turn_rad =
        vector_from_rotation(now->world_from_body * before->world_from_body.transpose()).z();
    witness.motion.add(span.from_ns, span.to_ns, {0, 0, 0, 0, 0, turn_rad});
  }

  const Rig& rig_;
  WheelKinematics kinematics_;
  std::vector<StreamClock> clocks_;
  Witnesses excerpt_;
  Witnesses liveliest_;
  std::vector<Memory> memories_;
  bool stepped_back_ = false;  ///< from then on, equal stamps need not mean the same moment
};

Checker::Checker(const Rig& rig) : parts_(std::make_unique<Parts>(rig)) {}
Checker::~Checker() = default;

void Checker::add(const Sample& sample) { parts_->add(sample); }

void Checker::add(std::size_t sensor, CameraRole role, std::int64_t time_ns, const Observation& observation) {
  parts_->add(sensor, role, time_ns, observation);
}

Findings Checker::finish() { return parts_->finish(); }

const StreamClock& Checker::clock(std::size_t sensor) const { return parts_->clock(sensor); }

}  // namespace treadlight
