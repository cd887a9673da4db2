// How the filter takes each kind of measurement.

#include <algorithm>
#include <cmath>

#include "fusion/filter.h"

namespace treadlight {

bool Filter::apply_now(const Measurement& measurement) {
  const std::size_t model = fixed_->model_of_sensor[measurement.sensor];
  if (const auto* frame = std::get_if<FrameMeasurement>(&measurement.value))
    return apply_frame(cameras_[model], *frame, measurement.time_ns);
  if (const auto* flow = std::get_if<FlowMeasurement>(&measurement.value))
    return apply_flow(chips_[model], *flow);
  if (const auto* attitude = std::get_if<AttitudeMeasurement>(&measurement.value))
    return apply_attitude(attitudes_[model], *attitude);
  if (const auto* command = std::get_if<CommandMeasurement>(&measurement.value)) {
    commanded_m_s_ = command->speed_m_s;
  } else if (const std::optional<std::size_t>& side = fixed_->side_of_sensor[measurement.sensor]) {
    apply_votes(sides_[*side], std::get<TravelMeasurement>(measurement.value));
  } else {
    apply_travel(travels_[model], std::get<TravelMeasurement>(measurement.value));
  }
  return true;
}

void Filter::doubt_speed(double doubt_m_s) {
  if (doubt_m_s > 0) motion_.jolt(belief_, {0, 0, doubt_m_s, 0});
}

void Filter::apply_imu(std::size_t imu, std::int64_t time_ns, const ImuMeasurement& measurement) {
  motion_.add(belief_, imu, time_ns, measurement);
  const ImuModel& model = motion_.imus()[imu];
  if ((measurement.rate_rad_s && model.gyro.is_disturbed()) ||
      (measurement.force_m_s2 && model.accelerometer.is_disturbed())) {
    note_motion(time_ns, {});
  }
  if (!motion_.is_resting()) return;
  if (const std::optional<ImuSignal::Average>& rate = model.gyro.settled(); rate && measurement.rate_rad_s) {
    prepare_update();
    belief_.update(model.spin_evidence(belief_, motion_.pose(), motion_.spin(), *rate));
  }
  if (const std::optional<ImuSignal::Average>& force = model.accelerometer.settled();
      force && measurement.force_m_s2) {
    prepare_update();
    belief_.update(model.gravity_evidence(belief_, motion_.pose(), motion_.gravity_m_s2(), *force));
  }
}

void Filter::apply_travel(TravelModel& model, const TravelMeasurement& measurement) {
  if (&model == &travels_.front()) {
    for (FlowModel& chip : chips_) chip.add_wheels(time_ns(), measurement, model.scale(belief_));
  }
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
  doubt_speed(model.apply(belief_, motion_, prepare_update()));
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

bool Filter::apply_flow(FlowModel& model, const FlowMeasurement& measurement) {
  if (model.add(belief_, motion_, measurement)) {
    const double shift_m = model.collected_m();
    const double speed_m_s = motion_.has_accelerometer() ? 0.05 : 50 * shift_m;
    note_motion(time_ns(), {shift_m, 0, speed_m_s, motion_.has_gyro() ? 0 : 4 * speed_m_s});
  }
  if (motion_.is_resting()) {
    model.wait();
  } else if (model.is_due()) {
    doubt_speed(model.apply(belief_, motion_, prepare_update()));
  }
  return motion_.is_resting() || !model.is_outvoted();
}

void Filter::apply_votes(SideModel& model, const TravelMeasurement& measurement) {
  const double step_m = std::abs(measurement.travel.forward_m.value_or(0));
  // With an accelerometer that has felt nothing, a vote has yet to prove that the robot moves.
  if (step_m > 0)
    note_motion(time_ns(), motion_.has_accelerometer() ? MotionModel::Jolt{}
                                                       : MotionModel::Jolt{step_m, 0, 10 * step_m, 0});
  doubt_speed(model.apply(belief_, motion_, measurement, prepare_update()));
}

bool Filter::apply_attitude(AttitudeModel& model, const AttitudeMeasurement& measurement) {
  const std::optional<MotionModel::Jolt> turned = model.watch(measurement, time_ns());
  if (turned && !motion_.has_gyro()) note_motion(time_ns(), *turned);
  if (motion_.is_resting() || !model.is_due(time_ns())) return motion_.is_resting() || !model.is_outvoted();
  prepare_update();
  return model.apply(belief_, motion_, measurement);
}

}  // namespace treadlight
