#include "fusion/classic/sources.h"

#include <algorithm>
#include <cmath>

#include "fusion/camera_view.h"
#include "fusion/learnt_values.h"
#include "fusion/mouse/flow_noise.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr int kForward = Portion::kForward;
constexpr int kLeft = Portion::kLeft;
constexpr int kTurn = Portion::kTurn;

constexpr double kLongestBridgeS = 0.5;  // between two samples that still tell what lay between them
constexpr double kGyroDoubtRadS = 0.03;
constexpr double kGyroDoubt = 0.05;
// Errors that last, taken as noise: each is the error after one metre or radian.
constexpr double kWheelSizePerRootM = 0.025;
constexpr double kSetSpeedPerRootM = 0.1;
constexpr double kStrayingPerRootM = 0.05;  // from one floor to another, by table 1 of Nagatani et al.
constexpr double kCameraPerRootM = 0.003;
constexpr double kOutsideHeadingPerRootS = 0.02;  // as a share of the sensor's accuracy

}  // namespace

void SignalSource::add(std::int64_t time_ns, const Vector3d& value) {
  constexpr std::int64_t kLeadNs = 1'000'000;
  if (seconds_between(tally.last_ns(), time_ns) > Tally::kLongestWaitS ||
      (unbroken == 2 && !tally.is_awaited(time_ns))) {
    // After a silence, a sample stands for the moment before it. So the very first one levels the robot.
    tally.add(time_ns - kLeadNs, {});
    last = value;
    unbroken = 0;
  }
  const double interval_s = seconds_between(tally.last_ns(), time_ns);
  const Vector3d change = value - last;
  const Vector3d noise = (change - last_change) * interval_s;
  tally.add(
      time_ns,
      {(last + value) / 2 * interval_s, noise.array().square() * (unbroken == 2 ? 1.0 / 6 : 0), {1, 1, 1}});
  last = value;
  last_change = change;
  unbroken = std::min(unbroken + 1, 2);
}

void AttitudeSource::add(std::int64_t time_ns, const AttitudeMeasurement& attitude) {
  Portion portion;
  if (turns.is_awaited(time_ns)) {
    const Vector3d turn_rad = vector_from_rotation(world_from_body.transpose() * attitude.world_from_body);
    const double variance =
        squared(kOutsideHeadingPerRootS * sigma_rad) * seconds_between(turns.last_ns(), time_ns);
    for (int axis = 0; axis < 3; ++axis) portion.set(axis, turn_rad[axis], variance);
  }
  turns.add(time_ns, portion);
  world_from_body = attitude.world_from_body;
  up.add(time_ns, world_from_body.row(2));
}

TravelSource::TravelSource(const Drive& drive, const Sensor& sensor, const Learnt& learnt)
    : traction_(traction_of(drive.type)),
      lever_m_(turning_lever_m(drive)),
      rolls_forward_(rolls_forward(drive.type)) {
  if (sensor.type == SensorType::odometry) mount_ = sensor.mount;
  traction_.forward = sensor.type == SensorType::camera ? kSetSpeedPerRootM : kWheelSizePerRootM;
  const auto angle = learnt.find("sensors." + sensor.name + ".straying_angle_deg");
  if (angle == learnt.end() || std::isnan(angle->second.value)) return;
  if (!(angle->second.value > 10 && angle->second.value < 80)) throw unfit_learnt(angle->first);
  side_scale_ = std::tan(angle->second.value * kRadPerDeg);
}

void TravelSource::add(std::int64_t time_ns, const TravelMeasurement& measurement) {
  const BodyTravel& travel = measurement.travel;
  const double forward_m = travel.forward_m.value_or(0);
  const double left_m = side_scale_ * travel.left_m.value_or(0);
  const double arc_m = lever_m_ * travel.turn_rad.value_or(0);
  const double speed_m_s = std::hypot(forward_m, left_m, arc_m) / seconds_between(tally.last_ns(), time_ns);
  const auto variance = [&](double by_forward, double by_turning) {
    return Traction::variance(by_forward, forward_m, speed_m_s) +
           Traction::variance(by_turning, arc_m, speed_m_s) +
           Traction::variance(traction_.strafing, left_m, speed_m_s);
  };
  Portion portion;
  if (travel.forward_m) portion.set(kForward, forward_m, variance(traction_.forward, traction_.turning / 2));
  if (travel.left_m || (travel.forward_m && rolls_forward_))
    portion.set(
        kLeft, left_m,
        variance(traction_.across, traction_.turning / 2) + squared(kStrayingPerRootM) * std::abs(left_m));
  if (travel.turn_rad)
    portion.set(kTurn, *travel.turn_rad,
                variance(traction_.across, traction_.turning) / squared(lever_m_) +
                    squared(traction_.track_sigma) * std::abs(*travel.turn_rad));
  tally.add(time_ns, in_body_frame(portion));
}

Portion TravelSource::in_body_frame(Portion portion) const {
  if (!mount_) return portion;
  const Eigen::Matrix3d axes = body_from_sensor(*mount_);
  const double turn_rad = axes(2, 2) * portion.sum[kTurn];
  const Vector3d travel_m = axes.leftCols<2>() * portion.sum.head<2>().matrix() -
                            Vector3d(0, 0, turn_rad).cross(to_eigen(mount_->xyz_m));
  const bool crosswise = std::abs(axes(0, 1)) > std::abs(axes(0, 0));
  if (crosswise) {
    portion.share.head<2>().reverseInPlace();
    portion.variance.head<2>().reverseInPlace();
  }
  portion.sum = Eigen::Array3d(travel_m.x(), travel_m.y(), turn_rad) * portion.share;
  return portion;
}

RoleSource::RoleSource(const Sensor& camera, CameraRole role)
    : place_m_(to_eigen(camera.mount.xyz_m)), role_(role) {}

bool RoleSource::add(std::int64_t time_ns, const Observation& observation, const Portion& rotation) {
  Portion portion;
  const std::optional<CameraMotion>& motion = observation.motion;
  if (motion && key_from_last_) portion = portion_of(inverse(*key_from_last_) * motion->step, *motion);
  const bool sound = portion.sum.allFinite() && portion.variance.allFinite();
  const double allowed_rad = kGyroDoubtRadS * seconds_between(tally.last_ns(), time_ns) +
                             kGyroDoubt * std::abs(rotation.sum.z()) + 3 * std::sqrt(portion.variance[kTurn]);
  const bool contradicted = role_ == CameraRole::horizon && portion.has(kTurn) && rotation.share.z() == 1 &&
                            std::abs(portion.sum[kTurn] - rotation.sum.z()) > allowed_rad;
  tally.add(time_ns, sound && !contradicted ? portion : Portion{});
  key_from_last_.reset();
  if (motion) key_from_last_ = motion->step;
  if (observation.is_key) key_from_last_ = CameraStep{};
  return !contradicted;
}

Portion RoleSource::portion_of(const CameraStep& step, const CameraMotion& motion) const {
  const Matrix6d covariance = camera_noise(motion.information).total;
  const Vector3d turn_rad = vector_from_rotation(step.earlier_from_later);
  Portion portion;
  if (covariance(5, 5) < 1) portion.set(kTurn, turn_rad.z(), covariance(5, 5));
  if (!(covariance(0, 0) + covariance(1, 1) < 4)) return portion;

  // The camera gives the chord, and a tally takes the arc.
  const Vector3d chord_m = step.translation_m + place_m_ - step.earlier_from_later * place_m_;
  const Vector3d travel_m = rotation_from_vector(-turn_rad / 2) * chord_m * (1 + squared(turn_rad.z()) / 24);
  const double creep = (squared(kCameraPerRootM) + squared(motion.scale_sigma)) * travel_m.head<2>().norm();
  portion.set(kForward, travel_m.x(), covariance(0, 0) + squared(place_m_.y()) * covariance(5, 5) + creep);
  portion.set(kLeft, travel_m.y(), covariance(1, 1) + squared(place_m_.x()) * covariance(5, 5) + creep);
  return portion;
}

void ChipSource::add(std::int64_t time_ns, const FlowMeasurement& flow, const Vector3d& turn_rad) {
  if (!(flow.interval_s > 0)) return tally.add(time_ns, {});
  scale.add_flow(time_ns, flow, turn_rad);
  spot_m = flow.spot_m;
  if (seconds_between(tally.last_ns(), time_ns) > flow.interval_s + kLongestBridgeS)
    tally.add(time_ns - whole_ns(flow.interval_s), {});
  // Over missing rows, the speed holds.
  const double interval_s = seconds_between(tally.last_ns(), time_ns);
  const Eigen::Vector2d travel_m = flow.travel_m / scale.at(flow.height_m) * interval_s / flow.interval_s;
  const double variance = flow_creep_m2(flow.quality, travel_m.norm());
  Portion portion;
  portion.set(kForward, travel_m.x(), variance);
  portion.set(kLeft, travel_m.y(), variance);
  tally.add(time_ns, portion);
}

}  // namespace treadlight
