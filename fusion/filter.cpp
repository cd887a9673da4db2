#include "fusion/filter.h"

#include <algorithm>
#include <cmath>

#include "fusion/mouse/multi_focal.h"
#include "geometry/camera_roles.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr double kStillBeforeRestS = 0.4;
constexpr double kStillBeforeRestOnImuS = 1.5;
constexpr double kOpenToCorrectionS = 2;
constexpr double kAssumptionPeriodS = 0.1;
constexpr double kCoastS = 2;  // without a measurement of travel, before the speed is taken to fade
constexpr double kGraceS = 0.5;
constexpr double kSlipOnsetS = 0.25;  // from the start of a slip until its test is sure

bool has_type(const Rig& rig, SensorType type) {
  return std::any_of(rig.sensors.begin(), rig.sensors.end(),
                     [type](const Sensor& sensor) { return sensor.type == type; });
}

}  // namespace

Filter::Filter(const Rig& rig, const Learnt& learnt) : Filter(rig, std::make_shared<Fixed>(learnt)) {}

Filter::Filter(const Rig& rig, const std::shared_ptr<Fixed>& fixed)
    : fixed_(fixed),
      motion_(rig, belief_, fixed->calibration),
      history_(belief_, motion_.pose(), has_type(rig, SensorType::attitude)) {
  if (rig.drive.type != DriveType::free) constraint_.emplace(rig.drive, belief_, motion_, fixed->calibration);
  fixed->rolls_forward = constraint_ && !is_holonomic(rig.drive.type);
  for (std::size_t sensor = 0; sensor < rig.sensors.size(); ++sensor) add_model(rig, sensor, *fixed);
  fixed->first_belief = belief_;
}

void Filter::add_model(const Rig& rig, std::size_t sensor, Fixed& fixed) {
  const Sensor& described = rig.sensors[sensor];
  const auto earlier_end = rig.sensors.begin() + static_cast<std::ptrdiff_t>(sensor);
  std::size_t& model = fixed.model_of_sensor.emplace_back();
  std::optional<std::size_t>& side = fixed.side_of_sensor.emplace_back();
  if (described.type == SensorType::imu) {
    model = static_cast<std::size_t>(std::count_if(
        rig.sensors.begin(), earlier_end, [](const Sensor& other) { return other.type == SensorType::imu; }));
  } else if (described.type == SensorType::wheels || described.type == SensorType::odometry) {
    model = travels_.size();
    travels_.emplace_back(rig.drive, described, belief_, motion_, fixed.calibration);
  } else if (described.type == SensorType::flow && chips_of_unit(rig, sensor).front() == sensor) {
    model = chips_.size();
    chips_.emplace_back(rig.drive, described, chips_.empty(), belief_, motion_, fixed.calibration);
  } else if (described.type == SensorType::attitude) {
    model = attitudes_.size();
    attitudes_.emplace_back(described, belief_);
  } else if (described.type == SensorType::camera && !only_assists(described)) {
    model = cameras_.size();
    const bool cameras_only = std::all_of(rig.sensors.begin(), rig.sensors.end(), [](const Sensor& other) {
      return other.type == SensorType::camera || other.type == SensorType::range ||
             other.type == SensorType::command;
    });
    const auto sees_ground = [](const Sensor& other) { return has_role(other, CameraRole::ground); };
    const bool sets_scale =
        sees_ground(described) && std::none_of(rig.sensors.begin(), earlier_end, sees_ground);
    if (sets_scale) history_.set_scale_sigma(CameraModel::kHeightError);
    cameras_.emplace_back(described, CameraModel::Standard{cameras_only && !has_legs(), sets_scale}, belief_,
                          motion_, fixed.calibration);
    if (!has_role(described, CameraRole::side)) return;
    side = sides_.size();
    sides_.emplace_back(rig.drive, described, belief_, motion_, fixed.calibration);
  }
}

bool Filter::has_legs() const {
  return std::any_of(cameras_.begin(), cameras_.end(),
                     [](const CameraModel& camera) { return camera.has_legs(); });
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
  bool believed = true;
  if (const auto* imu = std::get_if<ImuMeasurement>(&measurement.value)) {
    apply_imu(fixed_->model_of_sensor[measurement.sensor], measurement.time_ns, *imu);
    advance(effect_ns);
  } else {
    advance(effect_ns);
    believed = apply_now(measurement);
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

Circumstances Filter::circumstances() const {
  Circumstances now;
  const Vector6d twist = motion_.twist(belief_);
  now.velocity_m_s = twist.head<3>();
  now.rate_rad_s = twist.tail<3>();
  now.gyro = motion_.has_gyro();
  now.accelerometer = motion_.has_accelerometer();
  now.constrained = constraint_.has_value();
  now.rolls_forward = fixed_->rolls_forward;
  for (const TravelModel& model : travels_) {
    if (!model.is_live(time_ns())) continue;
    if (!now.wheels) now.wheels_m_s = model.forward_m_s(belief_);
    now.wheels = true;
    now.wheels_agree = now.wheels_agree && model.wheels_agree();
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
  for (const FlowModel& chip : chips_) now.chips += chip.is_live(time_ns()) && !chip.is_outvoted() ? 1 : 0;
  for (const SideModel& side : sides_) now.side_camera = now.side_camera || side.is_live(time_ns());
  for (const AttitudeModel& attitude : attitudes_) {
    if (!attitude.is_live(time_ns())) continue;
    now.attitude = true;
    if (now.cameras == 0) now.frame_period_s = attitude.period_s();
  }
  return now;
}

Circumstances Filter::prepare_update() {
  motion_.settle(belief_);
  Circumstances now = circumstances();
  for (const ImuModel& imu : motion_.imus()) imu.choose_learning(belief_, now);
  for (const TravelModel& model : travels_) model.choose_learning(belief_, now);
  for (const CameraModel& camera : cameras_) camera.choose_learning(belief_, now);
  for (const FlowModel& chip : chips_) chip.choose_learning(belief_, now);
  for (const SideModel& side : sides_) side.choose_learning(belief_, now);
  if (constraint_) constraint_->choose_learning(belief_, now);
  return now;
}

void Filter::apply_assumptions() {
  if (constraint_ && !motion_.is_resting() && constraint_->is_due(time_ns())) {
    doubt_speed(constraint_->apply(belief_, motion_, prepare_update()));
  }

  // A camera's later frames still tell about the travel since its key frame, so wait for the next one.
  const double open_s = seconds_between(closed_ns_, time_ns());
  if (open_s > kOpenToCorrectionS) {
    const auto closed_a_leg = [this](const CameraModel& camera) { return camera.closed_a_leg(time_ns()); };
    const bool leg_closed = std::any_of(cameras_.begin(), cameras_.end(), closed_a_leg);
    if (leg_closed || (!has_legs() && sees_travel(time_ns())) || open_s > 5 * kOpenToCorrectionS) {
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
  if (!constraint_) assume_height(interval_s);
  if (!motion_.has_accelerometer() && !circumstances().attitude) {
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

// With no drive to keep the body on the ground, a chip's height does. Along a tilted z that is only rough.
void Filter::assume_height(double interval_s) {
  constexpr double kErrorLastsS = 1;
  const auto chip = std::find_if(chips_.begin(), chips_.end(),
                                 [this](const FlowModel& model) { return model.is_live(time_ns()); });
  if (chip == chips_.end()) return;
  const double sigma_m_s = 0.03 + 0.2 * prepare_update().velocity_m_s.norm();
  belief_.update(motion_.velocity() + 2, chip->rise_m_s(),
                 squared(sigma_m_s) * std::max(1.0, kErrorLastsS / interval_s));
}

// When nothing measures travel, the velocity must still stay bounded. That is also what lets a lone
// accelerometer tell tilt from acceleration. A command says what speed is likeliest.
void Filter::assume_slow(double interval_s) {
  constexpr double kSpeedLastsS = 1;
  const Circumstances now = prepare_update();
  const double speed_m_s = 0.5 + last_known_speed_m_s_;
  const double repeats = std::max(1.0, kSpeedLastsS / interval_s);
  for (int axis = 0; axis < 3; ++axis)
    belief_.update(motion_.velocity() + axis, axis == 0 ? commanded_m_s_ : 0, squared(speed_m_s) * repeats);
  if (!now.sees_turning()) belief_.update(motion_.rate() + 2, 0, repeats);
  history_.add_drift(speed_m_s * interval_s);
}

std::int64_t Filter::travel_seen_ns() const {
  std::int64_t seen_ns = kNeverNs;
  for (const TravelModel& model : travels_) {
    if (model.measures_travel()) seen_ns = std::max(seen_ns, model.last_ns());
  }
  for (const CameraModel& camera : cameras_) seen_ns = std::max(seen_ns, camera.travel_seen_ns());
  for (const FlowModel& chip : chips_) seen_ns = std::max(seen_ns, chip.last_ns());
  for (const SideModel& side : sides_) seen_ns = std::max(seen_ns, side.last_ns());
  return seen_ns;
}

bool Filter::sees_travel(std::int64_t now_ns) const {
  const auto is_live = [now_ns](const auto& model) { return model.is_live(now_ns); };
  return std::any_of(chips_.begin(), chips_.end(), is_live) ||
         std::any_of(sides_.begin(), sides_.end(), is_live) ||
         std::any_of(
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
  if (!witnessed && (commanded_m_s_ != 0 || (motion_.is_resting() && !inertial))) {
    note_motion(time_ns(), {});
    return;
  }
  if (motion_.is_resting()) return;
  if (witnessed ? seconds_between(moved_ns_, travel_seen_ns()) < kStillBeforeRestS
                : !inertial || seconds_between(moved_ns_, time_ns()) < kStillBeforeRestOnImuS) {
    return;
  }
  for (const ImuModel& imu : motion_.imus()) {
    if (imu.gyro.covers(time_ns(), time_ns()) &&
        !imu.reads_no_turn(belief_, motion_.spin().in_body_rad_s(belief_, motion_.pose()),
                           witnessed ? 10 : 1))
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
  for (FlowModel& chip : chips_) chip.interrupt();
  for (SideModel& side : sides_) side.interrupt();
  for (AttitudeModel& attitude : attitudes_) attitude.interrupt();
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
  bool healthy = std::all_of(cameras_.begin(), cameras_.end(),
                             [this](const CameraModel& camera) { return camera.is_healthy(time_ns()); });
  for (const FlowModel& chip : chips_)
    healthy = healthy && !chip.sees_poorly() && (estimate.resting || !chip.is_outvoted());
  for (const AttitudeModel& attitude : attitudes_)
    healthy = healthy && (estimate.resting || !attitude.is_outvoted());
  if (estimate.slip > 0.5 || !healthy) estimate.status = Status::degraded;
  const bool starting = seconds_between(start_ns_, time_ns()) < kGraceS && !has_only_imus();
  if (!starting && !sees_travel(time_ns())) estimate.status = Status::lost;
  return estimate;
}

Learnt Filter::learnt() const {
  Learnt learnt = fixed_->calibration.read(belief_);
  for (const FlowModel& chip : chips_) chip.report(learnt);
  motion_.spin().report(belief_, learnt);
  return learnt;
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
