#include "fusion/filter.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr double kStillBeforeRestS = 0.4;
constexpr double kStillBeforeRestOnImuS = 1.5;
constexpr double kOpenToCorrectionS = 2;
constexpr double kAssumptionPeriodS = 0.1;
constexpr double kCoastS = 2;  // without a measurement of travel, before the speed is taken to fade
constexpr double kGraceS = 0.5;
constexpr double kSlipOnsetS = 0.25;  // from the start of a slip until its test is sure

}  // namespace

Filter::Filter(const Rig& rig, const Learnt& learnt) : Filter(rig, std::make_shared<Fixed>(learnt)) {}

Filter::Filter(const Rig& rig, const std::shared_ptr<Fixed>& fixed)
    : fixed_(fixed), motion_(rig, belief_, fixed->calibration), history_(belief_, motion_.pose()) {
  if (rig.drive.type != DriveType::free) constraint_.emplace(rig.drive, belief_, motion_, fixed->calibration);
  fixed->rolls_forward = constraint_ && !is_holonomic(rig.drive.type);
  const bool cameras_only = std::all_of(rig.sensors.begin(), rig.sensors.end(), [](const Sensor& sensor) {
    return sensor.type == SensorType::camera || sensor.type == SensorType::range;
  });
  std::size_t imus = 0;
  bool scale_is_set = false;
  for (const Sensor& sensor : rig.sensors) {
    std::size_t& model = fixed->model_of_sensor.emplace_back();
    if (sensor.type == SensorType::imu) {
      model = imus++;
    } else if (sensor.type == SensorType::camera) {
      model = cameras_.size();
      const auto& roles = sensor.camera.roles;
      const bool sets_scale = !scale_is_set && std::count(roles.begin(), roles.end(), CameraRole::ground) > 0;
      if (sets_scale) history_.set_scale_sigma(CameraModel::kHeightError);
      scale_is_set = scale_is_set || sets_scale;
      cameras_.emplace_back(sensor, CameraModel::Standard{cameras_only && cameras_.empty(), sets_scale},
                            belief_, motion_, fixed->calibration);
    } else if (sensor.type == SensorType::wheels || sensor.type == SensorType::odometry) {
      model = travels_.size();
      travels_.emplace_back(rig.drive, sensor, belief_, motion_, fixed->calibration);
    }
  }
  fixed->first_belief = belief_;
}

void Filter::start(std::int64_t time_ns) {
  motion_.start(time_ns);
  start_ns_ = moved_ns_ = assumed_ns_ = closed_ns_ = remembered_ns_ = time_ns;
}

void Filter::advance(std::int64_t time_ns) {
  // Rest lasts only while something vouches for it, and a silence is no such thing.
  if (motion_.is_resting() && seconds_between(this->time_ns(), time_ns) > kGraceS) {
    if (!sees_travel(time_ns)) note_motion(this->time_ns(), {});
  }
  motion_.advance(belief_, time_ns);
}

bool Filter::apply(const Measurement& measurement, std::int64_t effect_ns) {
  const std::size_t model = fixed_->model_of_sensor[measurement.sensor];
  bool believed = true;
  if (const auto* imu = std::get_if<ImuMeasurement>(&measurement.value)) {
    apply_imu(model, measurement.time_ns, *imu);
    advance(effect_ns);
  } else {
    advance(effect_ns);
    if (const auto* travel = std::get_if<TravelMeasurement>(&measurement.value)) {
      if (model < travels_.size()) apply_travel(travels_[model], *travel);
    } else if (const auto* frame = std::get_if<FrameMeasurement>(&measurement.value)) {
      believed = apply_frame(cameras_[model], *frame, measurement.time_ns);
    }
  }
  // Settling the covariance at every IMU sample would cost several times as much.
  if (!std::holds_alternative<ImuMeasurement>(measurement.value) || !sees_travel(time_ns()) ||
      seconds_between(assumed_ns_, time_ns()) > 2 * kAssumptionPeriodS) {
    apply_assumptions();
    consider_rest();
  }
  if (!belief_.is_sound()) recover();
  return believed;
}

void Filter::apply_imu(std::size_t imu, std::int64_t time_ns, const ImuMeasurement& measurement) {
  motion_.add(belief_, imu, time_ns, measurement);
  const ImuModel& model = motion_.imus()[imu];
  if ((measurement.rate_rad_s && model.gyro.is_disturbed()) ||
      (measurement.force_m_s2 && model.accelerometer.is_disturbed())) {
    note_motion(time_ns, {});
  }
  if (!motion_.is_resting()) return;
  if (measurement.rate_rad_s && model.gyro.settled()) {
    prepare_update();
    model.learn_gyro_at_rest(belief_);
  }
  if (const std::optional<ImuSignal::Average>& force = model.accelerometer.settled();
      force && measurement.force_m_s2) {
    prepare_update();
    belief_.update(model.gravity_evidence(belief_, motion_.pose(), *force));
  }
}

void Filter::apply_travel(TravelModel& model, const TravelMeasurement& measurement) {
  if (model.add(time_ns(), measurement)) {
    // With an accelerometer that has felt nothing, the wheels have yet to prove that the robot moves.
    const double shift_m = std::min(model.collected_m(), motion_.has_accelerometer() ? 1e-3 : 1);
    const double turn_rad = motion_.has_gyro() ? 0 : std::abs(measurement.travel.turn_rad.value_or(0));
    note_motion(time_ns(), {shift_m, turn_rad, 50 * shift_m, 50 * turn_rad});
  }
  if (!model.is_due()) return;
  if (motion_.is_resting()) {
    model.wait();
    return;
  }
  const double doubt_m_s = model.apply(belief_, motion_, prepare_update());
  if (doubt_m_s > 0) motion_.jolt(belief_, {0, 0, doubt_m_s, 0});
}

bool Filter::apply_frame(CameraModel& camera, const FrameMeasurement& frame, std::int64_t stamp_ns) {
  bool believed = true;
  if (const std::optional<MotionModel::Jolt> moved = camera.watch(frame, time_ns())) {
    const Circumstances now = circumstances();
    // No robot leaps into motion unfelt and with its wheels still: something has moved in the picture.
    believed = !(motion_.is_resting() && now.wheels && now.accelerometer && moved->velocity_m_s > 0.1);
    if (believed) {
      note_motion(time_ns(), *moved);
    } else {
      camera.disregard(belief_);
    }
  }
  return camera.apply(belief_, motion_, frame, stamp_ns, prepare_update()) && believed;
}

Circumstances Filter::circumstances() const {
  Circumstances now;
  const Vector6d twist = motion_.twist(belief_);
  now.velocity_m_s = twist.head<3>();
  now.rate_rad_s = twist.tail<3>();
  now.gyro = motion_.has_gyro();
  now.accelerometer = motion_.has_accelerometer();
  now.constrained = constraint_.has_value();
  for (const TravelModel& model : travels_) {
    if (!model.is_live(time_ns())) continue;
    now.wheels = true;
    now.wheels_slip = now.wheels_slip || model.slip() > 0.5;
    now.wheels_grip = now.wheels_grip || model.grips();
  }
  for (const CameraModel& camera : cameras_) {
    if (!camera.sees_turning(time_ns())) continue;
    now.frame_period_s =
        now.cameras == 0 ? camera.period_s() : std::min(now.frame_period_s, camera.period_s());
    ++now.cameras;
    if (camera.sees_travel(time_ns())) ++now.ground_cameras;
  }
  return now;
}

Circumstances Filter::prepare_update() {
  motion_.settle(belief_);
  Circumstances now = circumstances();
  for (const ImuModel& imu : motion_.imus()) imu.choose_learning(belief_, now);
  for (const TravelModel& model : travels_) model.choose_learning(belief_, now);
  for (const CameraModel& camera : cameras_) camera.choose_learning(belief_, now);
  if (constraint_) constraint_->choose_learning(belief_, now);
  return now;
}

void Filter::apply_assumptions() {
  if (constraint_ && !motion_.is_resting() && constraint_->is_due(time_ns())) {
    const double doubt_m_s = constraint_->apply(belief_, motion_, prepare_update());
    if (doubt_m_s > 0) motion_.jolt(belief_, {0, 0, doubt_m_s, 0});
  }

  // A camera's later frames still tell about the travel since its key frame, so wait for the next one.
  const double open_s = seconds_between(closed_ns_, time_ns());
  if (open_s > kOpenToCorrectionS) {
    const auto closed_a_leg = [this](const CameraModel& camera) { return camera.closed_a_leg(time_ns()); };
    const bool leg_closed = std::any_of(cameras_.begin(), cameras_.end(), closed_a_leg);
    if (leg_closed || (cameras_.empty() && sees_travel(time_ns())) || open_s > 5 * kOpenToCorrectionS) {
      motion_.settle(belief_);
      history_.close(belief_);
      closed_ns_ = time_ns();
    }
  }

  const double interval_s = seconds_between(assumed_ns_, time_ns());
  if (interval_s < kAssumptionPeriodS) return;
  assumed_ns_ = time_ns();
  if (belief_.is_sound()) {
    sound_pose_ = {belief_.rotation(motion_.pose()), belief_.vector(motion_.pose())};
    sound_covariance_ = history_.covariance(belief_);
  }
  if (seconds_between(remembered_ns_, time_ns()) >= std::max(kSlipOnsetS, circumstances().frame_period_s)) {
    belief_.remember_calibration();
    remembered_ns_ = time_ns();
  }
  if (motion_.is_resting()) return;
  if (!motion_.has_accelerometer()) {
    prepare_update();
    belief_.hold_calibration();
    belief_.update(level_evidence(belief_, motion_.pose(), interval_s));
  }
  if (sees_travel(time_ns())) {
    last_known_speed_m_s_ = belief_.vector(motion_.velocity()).norm();
  } else if (has_only_imus() || seconds_between(std::max(start_ns_, travel_seen_ns()), time_ns()) > kCoastS) {
    assume_slow(interval_s);
  }
}

// When nothing measures travel, the velocity must still stay bounded. That is also what lets a lone
// accelerometer tell tilt from acceleration.
void Filter::assume_slow(double interval_s) {
  constexpr double kSpeedLastsS = 1;
  const Circumstances now = prepare_update();
  const double speed_m_s = 0.5 + last_known_speed_m_s_;
  const double repeats = std::max(1.0, kSpeedLastsS / interval_s);
  for (int axis = 0; axis < 3; ++axis)
    belief_.update(motion_.velocity() + axis, 0, squared(speed_m_s) * repeats);
  if (!now.gyro && now.cameras == 0) belief_.update(motion_.rate() + 2, 0, repeats);
  history_.add_drift(speed_m_s * interval_s);
}

std::int64_t Filter::travel_seen_ns() const {
  std::int64_t seen_ns = kNeverNs;
  for (const TravelModel& model : travels_) {
    if (model.measures_travel()) seen_ns = std::max(seen_ns, model.last_ns());
  }
  for (const CameraModel& camera : cameras_) seen_ns = std::max(seen_ns, camera.travel_seen_ns());
  return seen_ns;
}

bool Filter::sees_travel(std::int64_t now_ns) const {
  return std::any_of(
             travels_.begin(), travels_.end(),
             [&](const TravelModel& model) { return model.measures_travel() && model.is_live(now_ns); }) ||
         std::any_of(cameras_.begin(), cameras_.end(),
                     [&](const CameraModel& camera) { return camera.sees_travel(now_ns); });
}

void Filter::note_motion(std::int64_t time_ns, const MotionModel::Jolt& size) {
  moved_ns_ = std::max(moved_ns_, time_ns);
  if (!motion_.is_resting()) return;
  motion_.set_resting(belief_, false);
  // Motion begins a little before any sensor can be sure of it.
  motion_.jolt(belief_,
               {3e-4 + size.shift_m, 1e-4 + size.turn_rad, 0.02 + size.velocity_m_s, 0.02 + size.rate_rad_s});
  if (constraint_) constraint_->interrupt();
}

void Filter::consider_rest() {
  const bool witnessed = sees_travel(time_ns());
  const bool inertial = motion_.has_gyro() && motion_.has_accelerometer();
  if (motion_.is_resting()) {
    if (!witnessed && !inertial) note_motion(time_ns(), {});
    return;
  }
  if (witnessed ? seconds_between(moved_ns_, travel_seen_ns()) < kStillBeforeRestS
                : !inertial || seconds_between(moved_ns_, time_ns()) < kStillBeforeRestOnImuS) {
    return;
  }
  for (const ImuModel& imu : motion_.imus()) {
    if (imu.gyro.covers(time_ns(), time_ns()) && !imu.reads_no_turn(belief_, witnessed ? 0.01 : 0.001))
      return;
    if (!witnessed && !(imu.gyro.is_quiet() && imu.accelerometer.is_quiet())) return;
  }
  // Steady travel feels like rest, and locked wheels may skid.
  for (int axis = 0; axis < 3; ++axis) {
    const int state = motion_.velocity() + axis;
    if (squared(belief_.value(state)) > squared(0.03) + 9 * belief_.variance(state)) return;
  }
  prepare_update();
  motion_.set_resting(belief_, true);
}

void Filter::recover() {
  motion_.set_resting(belief_, false);
  belief_ = fixed_->first_belief;
  belief_.rotation(motion_.pose()) = sound_pose_.earlier_from_later;
  belief_.set(motion_.pose(), sound_pose_.translation_m);
  for (const int axis : {3, 4}) belief_.forget(motion_.pose() + axis, 0.1);
  history_.resume(belief_, sound_covariance_.cwiseAbs());
  for (TravelModel& model : travels_) model.interrupt();
  for (CameraModel& camera : cameras_) camera.interrupt();
  if (constraint_) constraint_->interrupt();
}

Estimate Filter::estimate() const {
  Estimate estimate;
  estimate.time_ns = time_ns();
  estimate.position_m = belief_.vector(motion_.pose());
  estimate.odom_from_body = belief_.rotation(motion_.pose());
  estimate.twist = motion_.twist(belief_);
  // A stamp can be late but not early. If a camera's seem early, the other sensors' are late, and so is the
  // belief.
  double lag_s = 0;
  for (const CameraModel& camera : cameras_) lag_s = std::max(lag_s, camera.sure_lead_s(belief_));
  if (lag_s > 0) {
    estimate.position_m += estimate.odom_from_body * estimate.twist.head<3>() * lag_s;
    estimate.odom_from_body *= rotation_from_vector(estimate.twist.tail<3>() * lag_s);
  }
  estimate.pose_covariance = history_.covariance(belief_);
  estimate.twist_covariance = motion_.twist_covariance(belief_);
  estimate.resting = motion_.is_resting();
  estimate.levelled = motion_.is_levelled();

  for (const TravelModel& model : travels_) {
    if (estimate.resting || !model.is_live(time_ns())) continue;
    estimate.slip = std::max({estimate.slip, model.slip(), constraint_ ? constraint_->slip() : 0});
  }
  const bool healthy = std::all_of(cameras_.begin(), cameras_.end(), [this](const CameraModel& camera) {
    return camera.is_healthy(time_ns());
  });
  if (estimate.slip > 0.5 || !healthy) estimate.status = Status::degraded;
  const bool starting = seconds_between(start_ns_, time_ns()) < kGraceS && !has_only_imus();
  if (!starting && !sees_travel(time_ns())) estimate.status = Status::lost;
  return estimate;
}

CameraPrediction Filter::predict(std::size_t sensor) const {
  CameraPrediction prediction = cameras_[fixed_->model_of_sensor[sensor]].predict(belief_, motion_);
  prediction.rolls_forward = fixed_->rolls_forward;
  return prediction;
}

double Filter::time_offset_s(std::size_t sensor) const {
  return cameras_[fixed_->model_of_sensor[sensor]].time_offset_s(belief_);
}

}  // namespace treadlight
