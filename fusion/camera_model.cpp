#include "fusion/camera_model.h"

#include <algorithm>
#include <cmath>

#include "fusion/camera_gate.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr Calibration::Prior kMount{0, 0.015, 0.2};
constexpr Calibration::Prior kTimeOffset{0, 0.02, 0.2, 0.5};
constexpr double kScaleLastsHeights = 30;
constexpr double kOffsetWalkPerRootS = 5e-5;
constexpr double kClearChange = 0.12;  // m/s or rad/s

constexpr double kStillChiSquared = 45;  // six degrees of freedom: noise passes it once in 20 million frames
// How long a camera stays outvoted, by wheels that agree with the filter, and by the IMU alone.
constexpr double kDoubtAgainstTwoS = 2;
constexpr double kDoubtAgainstOneS = 0.3;

/// Whether the information bounds the travel in every direction along the ground.
bool measures_travel(const Matrix6d& covariance) { return covariance(0, 0) + covariance(1, 1) < 4; }

Vector6d difference(const CameraStep& from, const CameraStep& to) {
  Vector6d change;
  change << to.translation_m - from.translation_m,
      vector_from_rotation(from.earlier_from_later.transpose() * to.earlier_from_later);
  return change;
}

/// An accelerometer is no standard of length: it would take every slow error of the camera for its scale.
bool is_length_compared(const Circumstances& now) { return now.wheels || now.ground_cameras > 1; }

void release_leg(Belief& belief, int leg) {
  for (int i = 0; i < 6; ++i) belief.forget(leg + i, 3);
}

/// A twist that has not changed since the key frame says nothing of time, and its noise would mislead.
bool shows_time_offset(const CameraSpan& span, const Circumstances& now) {
  const Vector6d change = (span.now.twist - span.key.twist).cwiseAbs();
  if (!now.gyro) return now.wheels && !now.wheels_slip && change.maxCoeff() > 0;
  return change.tail<3>().maxCoeff() > Circumstances::kLeastRateRadS || change.head<3>().maxCoeff() > 0.1;
}

/// Makes room for a camera that has disagreed for so long that the other sensors may be the wrong ones.
void doubt_the_others(Belief& belief, MotionModel& motion, const Vector6d& residual, bool travel_measured,
                      double span_s) {
  const double shift_m = travel_measured ? residual.head<3>().norm() : 0;
  const double turn_rad = residual.tail<3>().norm();
  span_s = std::max(span_s, 1e-3);
  motion.jolt(belief, {shift_m, turn_rad, shift_m / span_s, turn_rad / span_s});
  for (const int axis : {3, 4}) belief.widen(motion.pose() + axis, 1, 0.03);
  for (const ImuModel& imu : motion.imus()) {
    for (int axis = 0; axis < 3; ++axis)
      belief.widen(imu.gyro_bias + axis, 1, std::min(0.1, turn_rad / span_s));
  }
}

}  // namespace

CameraModel::CameraModel(const Sensor& sensor, Standard standard, Belief& belief, MotionModel& motion,
                         Calibration& calibration) {
  const std::string stem = "sensors." + sensor.name + ".";
  states_.place_m = to_eigen(sensor.mount.xyz_m);
  // Votes are too coarse to show an error of the mount or the clock.
  if (sensor.camera.roles == std::vector{CameraRole::side}) {
    roles_.emplace_back();
    return;
  }
  states_.mount = belief.size();
  for (const char axis : {'x', 'y', 'z'}) {
    calibration.add(belief, stem + "mount_error_" + axis + "_deg", kMount, 1 / kRadPerDeg);
  }
  if (!standard.of_time) states_.time_offset = calibration.add(belief, stem + "time_offset_s", kTimeOffset);
  for (const CameraRole role : sensor.camera.roles) {
    roles_.emplace_back().span.leg = role == CameraRole::side ? kAbsent : motion.add_leg(belief);
    if (role != CameraRole::ground) continue;
    if (!standard.of_length) states_.scale = belief.add(0, 1.5 * kHeightError, 0.1);
    states_.scale_drift = belief.add(0, 1, 5);
  }
}

const CameraMotion* CameraModel::usable_motion(const Role& role, const Observation& observation) {
  if (!observation.motion) return nullptr;
  const CameraMotion& motion = *observation.motion;
  const bool finite = motion.information.allFinite() && motion.step.earlier_from_later.allFinite() &&
                      motion.step.translation_m.allFinite() && std::isfinite(motion.scale_sigma);
  return finite && motion.key_ns == role.key_ns ? &motion : nullptr;
}

std::optional<MotionModel::Jolt> CameraModel::watch(const FrameMeasurement& frame, std::int64_t time_ns) {
  std::optional<MotionModel::Jolt> moved;
  const double interval_s = std::max(1e-3, seconds_between(cadence_.last_ns(), time_ns));
  for (std::size_t i = 0; i < roles_.size(); ++i) {
    Role& role = roles_[i];
    const CameraMotion* motion = usable_motion(role, frame.roles[i]);
    if (motion != nullptr) {
      // Both ends of the difference are noisy frames, whose key cancels: as noisy as one motion.
      const Vector6d change = difference(role.still, motion->step);
      if (change.dot(motion->information * change) > kStillChiSquared) {
        const double turn_rad = change.tail<3>().norm();
        const double shift_m =
            (motion->information.topLeftCorner<3, 3>().isZero() ? 0 : change.head<3>().norm());
        if (!moved || shift_m > moved->shift_m)
          moved = {shift_m, turn_rad, shift_m / interval_s, turn_rad / interval_s};
        role.still = motion->step;
      } else if (!moved && !is_recent(role.compared_ns, time_ns)) {
        // After a silence, the frame has to be compared with what the others made of it.
        moved.emplace();
      }
    }
    if (frame.roles[i].is_key)
      role.still = motion != nullptr ? inverse(motion->step) * role.still : CameraStep{};
  }
  return moved;
}

bool CameraModel::apply(Belief& belief, MotionModel& motion, const FrameMeasurement& frame,
                        std::int64_t stamp_ns, const Circumstances& now) {
  const std::int64_t time_ns = motion.time_ns();
  const double interval_s = std::max(1e-3, seconds_between(cadence_.last_ns(), time_ns));
  if (first_ns_ == kNeverNs) first_ns_ = time_ns;
  cadence_.tick(time_ns);
  belief.widen(states_.time_offset, squared(kOffsetWalkPerRootS) * interval_s, kTimeOffset.sigma);
  const Vector6d twist = motion.twist(belief);
  twist_change_ = (twist - twist_).cwiseAbs() / interval_s;
  for (int i = 0; i < 6; ++i) {
    // Without a gyro the twist is noisy, and only its clear changes may bear on the time offset.
    if (now.gyro || motion.is_resting() ||
        (i != 2 && i != 3 && i != 4 && std::abs(twist[i] - timing_twist_[i]) > kClearChange))
      timing_twist_[i] = twist[i];
  }

  bool believed = true;
  for (std::size_t i = 0; i < roles_.size(); ++i) {
    Role& role = roles_[i];
    role.span.now = {timing_twist_, seconds_between(time_ns, stamp_ns)};
    if (const CameraMotion* measured = usable_motion(role, frame.roles[i])) {
      believed = measure(belief, motion, role, *measured, now) && believed;
    }
  }
  twist_ = motion.twist(belief);
  odom_from_body_ = {belief.rotation(motion.pose()), belief.vector(motion.pose())};
  closed_a_leg_ = false;
  for (std::size_t i = 0; i < roles_.size(); ++i) {
    if (!frame.roles[i].is_key) continue;
    closed_a_leg_ = closed_a_leg_ || (roles_[i].accepted_ns == time_ns &&
                                      (travel_seen_ns_ == time_ns || !sees_travel(time_ns)));
    take_key(belief, motion, roles_[i], stamp_ns);
  }
  return believed;
}

bool CameraModel::measure(Belief& belief, MotionModel& motion, Role& role, const CameraMotion& measured,
                          const Circumstances& now) {
  const std::int64_t time_ns = motion.time_ns();
  const CameraNoise noise = camera_noise(measured.information);
  if (!noise.total.allFinite()) return false;
  if (!motion.is_resting()) {
    if (!role.measured) {
      role.scale_sigma = std::clamp(measured.scale_sigma, 0.0, 0.15);
      role.span.scale_sigma = is_length_compared(now) ? role.scale_sigma : 0;
    }
    role.measured = true;
    role.span.travel_measured = measures_travel(noise.total);
    share_key_noise(belief, role, measured, noise.from_key);
    Evidence evidence = camera_evidence(belief, states_, role.span, measured.step);
    evidence.noise = noise.total - noise.from_key;
    evidence.noise.diagonal() += timing_sigma(belief, role, now).cwiseAbs2();

    const double span_s = seconds_between(role.compared_ns, time_ns);
    const double unchecked_s = std::min(seconds_between(role.accepted_ns, time_ns), 10.0);
    role.compared_ns = time_ns;
    const double patience_s = now.wheels && !now.wheels_slip ? kDoubtAgainstTwoS : kDoubtAgainstOneS;
    if (role.doubted_ns != kNeverNs && seconds_between(role.doubted_ns, time_ns) > patience_s) {
      doubt_the_others(belief, motion, evidence.residual, role.span.travel_measured, span_s);
    }
    const Agreement agreement = weigh(belief, evidence, now, span_s, unchecked_s);
    belief.hold(states_.time_offset, !shows_time_offset(role.span, now));
    // A surprise may be a slip that its test has yet to see.
    if (agreement != Agreement::good) belief.hold_calibration();
    // An outvoted frame only places the leg anew, so that the next one is judged by its own step.
    if (agreement == Agreement::none) release_leg(belief, role.span.leg);
    belief.update(evidence);
    if (agreement == Agreement::none) {
      if (role.doubted_ns == kNeverNs) role.doubted_ns = time_ns;
      return false;
    }
  }
  role.compared_ns = time_ns;
  role.doubted_ns = kNeverNs;
  role.accepted_ns = turning_seen_ns_ = time_ns;
  if (measures_travel(noise.total)) travel_seen_ns_ = time_ns;
  return true;
}

// Errors that grow with the distance from the key frame last as well, so their growth is shared too.
void CameraModel::share_key_noise(Belief& belief, Role& role, const CameraMotion& measured,
                                  const Matrix6d& from_key) const {
  const double wanted = from_key.cwiseProduct(measured.information).sum();
  const double missing = 1 - role.key_noise.cwiseProduct(measured.information).sum() / wanted;
  if (!(missing > 0.05)) return;
  role.key_noise += missing * from_key;
  blur_leg(belief, states_, role.span.leg, missing * from_key);
}

// The model carries the pose over the time offset at a steady twist. What that leaves out matters only
// against an IMU: other sensors are too coarse to notice it.
Vector6d CameraModel::timing_sigma(const Belief& belief, const Role& role, const Circumstances& now) const {
  if (!now.gyro) return Vector6d::Zero();
  const double left_s2 =
      squared(time_offset_s(belief) - role.span.now.lead_s) + belief.variance(states_.time_offset);
  Vector6d sigma = twist_change_.cwiseMin(20) * left_s2;
  if (!now.accelerometer) sigma.head<3>().setZero();
  sigma.head<3>().array() += sigma.tail<3>().norm() * states_.place_m.norm() / 2;
  return sigma;
}

void CameraModel::take_key(Belief& belief, MotionModel& motion, Role& role, std::int64_t stamp_ns) {
  if (role.measured && role.scale_sigma > 0 && states_.scale_drift != kAbsent) {
    if (role.span.scale_sigma == 0) {
      // Nothing could check this leg's length, so its uncertainty goes straight to the pose.
      Vector6d travel = Vector6d::Zero();
      travel.head<3>() = belief.rotation(role.span.leg).transpose() * belief.vector(role.span.leg);
      LinearForm error;
      error.add(states_.scale_drift, -role.scale_sigma);
      motion.misplace(belief, travel, error, 0);
    }
    const double lasts_m = kScaleLastsHeights * std::max(0.05, states_.place_m.z());
    const double lasting = std::exp(-belief.vector(role.span.leg).norm() / lasts_m);
    Change change;
    change.state = states_.scale_drift;
    change.form.add(states_.scale_drift, lasting);
    change.noise[0] = std::sqrt(1 - squared(lasting));
    belief.transform(&change, 1);
    belief.set(states_.scale_drift, lasting * belief.value(states_.scale_drift));
  }
  MotionModel::restart_leg(belief, role.span.leg);
  // With the very twist that ended the last leg, errors of timing cancel between the two.
  role.span.key = role.span.now;
  role.key_ns = stamp_ns;
  role.compared_ns = cadence_.last_ns();
  role.key_noise.setZero();
  role.measured = false;
}

void CameraModel::disregard(Belief& belief) {
  for (const Role& role : roles_) {
    if (role.span.leg != kAbsent) release_leg(belief, role.span.leg);
  }
}

void CameraModel::interrupt() {
  for (Role& role : roles_) role.key_ns = kNeverNs;
}

CameraPrediction CameraModel::predict(const Belief& belief, const MotionModel& motion) const {
  const Vector6d twist = motion.twist(belief);
  const Eigen::Matrix3d mounted_from_body = rotation_from_vector(-belief.vector(states_.mount));
  CameraPrediction prediction;
  prediction.has_gyro = motion.has_gyro();
  prediction.rate_rad_s = mounted_from_body * twist.tail<3>();
  prediction.velocity_m_s = mounted_from_body * (twist.head<3>() + twist.tail<3>().cross(states_.place_m));
  if (first_ns_ == kNeverNs) return prediction;

  const CameraStep body{belief.rotation(motion.pose()), belief.vector(motion.pose())};
  prediction.since_last_frame = seen_from_camera(belief, states_, inverse(odom_from_body_) * body);
  const double interval_s = seconds_between(cadence_.last_ns(), motion.time_ns());
  const Vector6d variance = motion.twist_covariance(belief).diagonal().cwiseMax(0);
  // Wheels may lie, and a robot at rest may start, before the filter knows of it.
  const double speed_doubt_m_s = motion.has_accelerometer() ? 0.02 : 0.05 + interval_s / 2;
  const double rate_doubt_rad_s = motion.has_gyro() ? 0.01 : 0.05 + interval_s / 2 + 0.3 * std::abs(twist[5]);
  prediction.sigma_rad = (std::sqrt(variance.tail<3>().maxCoeff()) + rate_doubt_rad_s) * interval_s;
  prediction.sigma_m = (std::sqrt(variance.head<2>().maxCoeff()) + speed_doubt_m_s) * interval_s +
                       prediction.sigma_rad * states_.place_m.norm();
  return prediction;
}

void CameraModel::choose_learning(Belief& belief, const Circumstances& now) const {
  const bool compared = now.gyro || now.wheels || now.constrained || now.cameras > 1;
  belief.hold(states_.mount, !(compared && now.moves()), 3);
  const bool length_compared = now.wheels_grip || now.ground_cameras > 1;
  belief.hold(states_.scale, !(length_compared && now.moves()));
  belief.hold(states_.scale_drift, !(length_compared && now.moves()));
  belief.hold(states_.time_offset, true);
}

double CameraModel::sure_lead_s(const Belief& belief) const {
  const double lead_s = -time_offset_s(belief);
  if (lead_s <= 0) return 0;
  return lead_s *
         std::clamp(lead_s / std::sqrt(std::max(1e-12, belief.variance(states_.time_offset))) - 2, 0.0, 1.0);
}

bool CameraModel::is_healthy(std::int64_t time_ns) const {
  if (first_ns_ == kNeverNs) return true;
  return std::all_of(roles_.begin(), roles_.end(), [&](const Role& role) {
    return role.span.leg == kAbsent || is_recent(std::max(role.accepted_ns, first_ns_), time_ns);
  });
}

}  // namespace treadlight
