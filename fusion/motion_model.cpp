#include "fusion/motion_model.h"

#include <algorithm>
#include <cmath>

#include "geometry/camera_roles.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr std::int64_t kLongestStepNs = 100'000'000;
constexpr double kLongestBacklogS = 0.024;

// A log may begin at any speed.
constexpr double kFirstSpeedMS = 10;
constexpr double kFirstRateRadS = 1;
constexpr double kTopSpeedMS = 150;
constexpr double kTopRateRadS = 70;
constexpr double kFirstTiltRad = 0.15;  // one sample cannot tell tilt from acceleration

// Without an IMU: random walks, per root second. Bouncing, rolling and pitching die away.
constexpr double kVelocityWalk = 1;
constexpr double kBounceWalk = 0.3;
constexpr double kYawRateWalk = 1.5;
constexpr double kTiltRateWalk = 0.7;
constexpr double kBounceMemoryS = 0.3;
constexpr double kTiltPerRootM = 0.005;

// An accelerometer's scale and axes are a little off, which shows when the robot accelerates.
constexpr double kForceErrorPerRootHz = 0.015;
// A gyro's axes are not quite square, which no state accounts for in rolling and pitching.
constexpr double kCrossRatePerRootHz = 0.003;

}  // namespace

MotionModel::MotionModel(const Rig& rig, Belief& belief, Calibration& calibration)
    : spin_(rig, belief), gravity_m_s2_(constants_of(rig.site.planet).gravity_m_s2) {
  add_leg(belief);
  velocity_ = belief.add_vector(kFirstSpeedMS, kTopSpeedMS);
  rate_ = belief.add_vector(kFirstRateRadS, kTopRateRadS);
  for (const Sensor& sensor : rig.sensors) {
    if (sensor.type == SensorType::imu) imus_.emplace_back(sensor, belief, calibration);
    sees_tilt_ = sees_tilt_ || has_role(sensor, CameraRole::ground) || has_role(sensor, CameraRole::horizon);
  }
  belief.forget(velocity_ + 2, 1);
  if (sees_tilt_) return;
  belief.forget(rate_, 0);
  belief.forget(rate_ + 1, 0);
}

int MotionModel::add_leg(Belief& belief) { return poses_.emplace_back(belief.add_pose()); }

void MotionModel::restart_leg(Belief& belief, int leg) {
  belief.set(leg, Vector3d::Zero());
  belief.rotation(leg).setIdentity();
  for (int i = 0; i < 6; ++i) belief.forget(leg + i, 0);
}

int MotionModel::add_integral(Belief& belief, const Vector6d& weights) {
  integrals_.push_back({belief.add(0, 0), weights});
  return integrals_.back().state;
}

void MotionModel::reweigh_integral(int state, const Vector6d& weights) {
  for (Integral& integral : integrals_) {
    if (integral.state == state) integral.weights = weights;
  }
}

void MotionModel::add(Belief& belief, std::size_t imu, std::int64_t time_ns,
                      const ImuMeasurement& measurement) {
  ImuModel& model = imus_[imu];
  if (measurement.rate_rad_s) {
    advance(belief, model.gyro.last_ns());
    model.gyro.add(time_ns, *measurement.rate_rad_s, time_ns_);
  }
  if (measurement.force_m_s2) {
    advance(belief, model.accelerometer.last_ns());
    model.accelerometer.add(time_ns, *measurement.force_m_s2, time_ns_);
    if (!levelled_) level(belief, *measurement.force_m_s2 - belief.vector(model.accel_bias));
  }
}

void MotionModel::level(Belief& belief, const Vector3d& up) {
  settle(belief);
  const double roll_rad = std::atan2(up.y(), up.z());
  const double pitch_rad = std::atan2(-up.x(), up.tail<2>().norm());
  belief.rotation(pose()) = rotation_from_rpy({roll_rad, pitch_rad, yaw_of(belief.rotation(pose()))});
  belief.forget(pose() + 3, kFirstTiltRad);
  belief.forget(pose() + 4, kFirstTiltRad);
  levelled_ = sees_tilt_ = true;
}

int MotionModel::covering(ImuSignal ImuModel::*signal, std::int64_t until_ns) const {
  for (std::size_t i = 0; i < imus_.size(); ++i) {
    if ((imus_[i].*signal).covers(time_ns_, until_ns)) return static_cast<int>(i);
  }
  return kAbsent;
}

void MotionModel::advance(Belief& belief, std::int64_t time_ns) {
  while (time_ns_ < time_ns) step(belief, std::min(time_ns, time_ns_ + kLongestStepNs));
}

void MotionModel::step(Belief& belief, std::int64_t time_ns) {
  const int gyro = covering(&ImuModel::gyro, time_ns);
  const int accelerometer = covering(&ImuModel::accelerometer, time_ns);
  if (gyro != backlog_.gyro || accelerometer != backlog_.accelerometer) settle(belief);
  if (accelerometer != kAbsent && imus_[accelerometer].place_m != place_m_) {
    const Vector3d lever_m = imus_[accelerometer].place_m - place_m_;
    belief.set(velocity_, belief.vector(velocity_) + belief.vector(rate_).cross(lever_m));
    place_m_ = imus_[accelerometer].place_m;
  }

  const double dt = seconds_between(time_ns_, time_ns);
  StrideInput input{dt,
                    place_m_,
                    belief.vector(velocity_),
                    belief.vector(rate_) * dt,
                    accelerometer != kAbsent,
                    Vector3d::Zero(),
                    belief.rotation(pose()),
                    gravity_m_s2_};
  if (backlog_.input.interval_s == 0) {
    backlog_ = {input, gyro, accelerometer};
    backlog_.input.interval_s = 0;
    backlog_.input.turn_rad.setZero();
  }
  const double lasting = gyro == kAbsent || accelerometer == kAbsent ? std::exp(-dt / kBounceMemoryS) : 1;
  Vector3d rate_rad_s = belief.vector(rate_).cwiseProduct(Vector3d(lasting, lasting, 1));
  for (int i = 0; i < static_cast<int>(imus_.size()); ++i) {
    // A spare IMU keeps step, so that it can take over.
    ImuModel& imu = imus_[i];
    const ImuSignal::Integral turn = imu.gyro.integrate(time_ns_, time_ns);
    const ImuSignal::Integral gain = imu.accelerometer.integrate(time_ns_, time_ns);
    if (i == gyro) {
      const Vector3d spin_rad_s = spin_.in_body_rad_s(belief, pose());
      input.turn_rad = (imu.true_rate(belief, turn.sum / dt) - spin_rad_s) * dt;
      rate_rad_s = imu.true_rate(belief, imu.gyro.at(time_ns)) - spin_rad_s;
      backlog_.read_turn_rad += turn.sum;
      backlog_.turn_variance += turn.variance;
    }
    if (i == accelerometer) {
      input.force_m_s2 = gain.sum / dt - belief.vector(imu.accel_bias);
      backlog_.gain_variance += gain.variance;
    }
  }
  backlog_.input.interval_s += dt;
  backlog_.input.turn_rad += input.turn_rad;
  backlog_.input.force_m_s2 += input.force_m_s2 * dt;
  time_ns_ = time_ns;

  if (!resting_) {
    Stride stride = take_stride(input);
    if (!input.inertial) stride.velocity_m_s.z() *= lasting;
    move(belief, stride);
    belief.set(rate_, rate_rad_s);
  }
  if (backlog_.input.interval_s >= kLongestBacklogS) settle(belief);
}

void MotionModel::move(Belief& belief, const Stride& stride) {
  for (const int moved : poses_) {
    belief.set(moved, belief.vector(moved) + belief.rotation(moved) * stride.shift_m);
    belief.rotation(moved) *= stride.start_from_end;
  }
  for (const Integral& integral : integrals_) {
    belief.set(integral.state, belief.value(integral.state) + integral.weights.dot(stride.travel));
  }
  belief.set(velocity_, stride.velocity_m_s);
  travelled_ += stride.travel;
}

void MotionModel::settle(Belief& belief) {
  const double dt = backlog_.input.interval_s;
  if (dt == 0) return;
  for (const ImuModel& imu : imus_) imu.drift(belief, dt);
  if (!resting_) {
    StrideInput input = backlog_.input;
    input.force_m_s2 /= dt;
    const Stride stride = take_stride(input);
    const StrideJacobians by = stride_jacobians(input, stride);
    StrideErrors errors = stride_errors(belief, input, by);
    add_noise(errors, input, by);
    propagate(belief, stride, by.travel_by_pose, errors);
    spin_.drift(belief, backlog_.turn_variance.z());
    if (!input.inertial) {
      for (const int axis : {3, 4})
        belief.add_variance(pose() + axis, squared(kTiltPerRootM) * stride.shift_m.norm());
    }
    // Rounding would otherwise pile up over hours.
    Matrix3d& rotation = belief.rotation(pose());
    rotation = 1.5 * rotation - 0.5 * rotation * (rotation.transpose() * rotation);
  }
  backlog_.input.interval_s = 0;
}

MotionModel::StrideErrors MotionModel::stride_errors(const Belief& belief, const StrideInput& input,
                                                     const StrideJacobians& by) const {
  const double dt = input.interval_s;
  const double lasting = std::exp(-dt / kBounceMemoryS);
  StrideErrors errors;
  errors.states.fill(kAbsent);
  errors.by_state.setZero();
  const auto name_states = [&errors](int column, int first, int count) {
    for (int i = 0; i < count; ++i) errors.states[column + i] = first + i;
  };

  name_states(0, velocity_, 3);
  errors.by_state.block<9, 3>(0, 0) = by.by_velocity;
  if (input.inertial) {
    name_states(3, pose() + 3, 2);
    errors.by_state.block<9, 2>(0, 3) = by.by_attitude.leftCols<2>();
    name_states(5, imus_[backlog_.accelerometer].accel_bias, 3);
    errors.by_state.block<9, 3>(0, 5) = -by.by_force;
  } else {
    errors.by_state(8, 2) = lasting;
  }
  if (backlog_.gyro != kAbsent) {
    const ImuModel& imu = imus_[backlog_.gyro];
    name_states(8, imu.gyro_bias, ImuModel::kGyroStates);
    errors.by_state.block<9, ImuModel::kGyroStates>(0, 8) =
        by.by_turn.lazyProduct(imu.rate_jacobian(belief, imu.gyro.denoised(backlog_.read_turn_rad / dt))) *
        dt;
    errors.by_state.block<3, ImuModel::kGyroStates>(9, 8) =
        imu.rate_jacobian(belief, imu.gyro.denoised(imu.gyro.at(time_ns_)));
    if (spin_.states() != kAbsent) {
      name_states(8 + ImuModel::kGyroStates, spin_.states(), 3);
      errors.by_state.block<9, 3>(0, 8 + ImuModel::kGyroStates) =
          by.by_turn * input.odom_from_body.transpose() * -dt;
      errors.by_state.block<3, 3>(9, 8 + ImuModel::kGyroStates) = -input.odom_from_body.transpose();
    }
  } else {
    name_states(8, rate_, 3);
    errors.by_state.block<9, 3>(0, 8) = by.by_turn * dt;
    errors.by_state.block<3, 3>(9, 8).diagonal() << lasting, lasting, 1;
  }
  return errors;
}

// Noise that is white in a rate reaches its integral in two parts: half of its sum times the interval,
// and an independent rest of a twelfth of the variance.
void MotionModel::add_noise(StrideErrors& errors, const StrideInput& input, const StrideJacobians& by) const {
  const double dt = input.interval_s;
  const double rest_s = dt / std::sqrt(12.0);
  auto& noise = errors.by_noise;
  noise.setZero();

  Vector3d gain_m_s = Vector3d(kVelocityWalk, kVelocityWalk, kBounceWalk) * std::sqrt(dt);
  if (input.inertial) {
    const double dynamic_m_s2 =
        (input.force_m_s2 - gravity_m_s2_ * input.odom_from_body.row(2).transpose()).norm();
    gain_m_s = (backlog_.gain_variance.array() + squared(kForceErrorPerRootHz * dynamic_m_s2) * dt).sqrt();
  }
  noise.block<3, 3>(6, 0).diagonal() = gain_m_s;
  noise.block<3, 3>(0, 0).diagonal() = gain_m_s * (dt / 2);
  noise.block<3, 3>(0, 3).diagonal() = gain_m_s * rest_s;

  if (backlog_.gyro != kAbsent) {
    const double crossed = squared(kCrossRatePerRootHz) * input.turn_rad.head<2>().squaredNorm() / dt;
    const Vector3d turn_variance = backlog_.turn_variance + Vector3d(crossed, crossed, 0);
    noise.block<9, 3>(0, 6) = by.by_turn * turn_variance.cwiseSqrt().asDiagonal();
    noise.block<3, 3>(9, 9).diagonal() = imus_[backlog_.gyro].gyro.noise_variance().cwiseSqrt();
  } else {
    const double tilt_walk = sees_tilt_ ? kTiltRateWalk : 0;
    const Vector3d gain_rad_s = Vector3d(tilt_walk, tilt_walk, kYawRateWalk) * std::sqrt(dt);
    noise.block<9, 3>(0, 6) = by.by_turn * (gain_rad_s * (dt / 2)).asDiagonal();
    noise.block<3, 3>(9, 6).diagonal() = gain_rad_s;
    noise.block<9, 3>(0, 9) = by.by_turn * (gain_rad_s * rest_s).asDiagonal();
  }
}

void MotionModel::propagate(Belief& belief, const Stride& stride, const Matrix6d& travel_by_pose,
                            const StrideErrors& errors) {
  std::vector<Change>& changes = changes_.items;
  changes.clear();
  // The state gains `weights` times three of the stride's errors, from row `first`.
  const auto add_change = [&](int state, int first, const Vector3d& weights) -> Change& {
    Change& change = changes.emplace_back();
    change.state = state;
    change.noise = errors.by_noise.middleRows<3>(first).transpose() * weights;
    for (int i = 0; i < StrideErrors::kMostStates; ++i) {
      change.form.add(errors.states[i], errors.by_state.block<3, 1>(first, i).dot(weights));
    }
    return change;
  };

  for (int axis = 0; axis < 3; ++axis) add_change(rate_ + axis, 9, Vector3d::Unit(axis));
  for (const int moved : poses_) {
    const Matrix3d start = belief.rotation(moved) * stride.start_from_end.transpose();
    const Matrix3d swing = -cross_matrix(start * stride.shift_m);
    for (int axis = 0; axis < 3; ++axis) {
      add_change(moved + 3 + axis, 3, start.row(axis).transpose()).form.add(moved + 3 + axis, 1);
      LinearForm& position = add_change(moved + axis, 0, start.row(axis).transpose()).form;
      position.add(moved + axis, 1);
      position.add(moved + 3, swing.row(axis).transpose());
    }
  }
  for (int axis = 0; axis < 3; ++axis) add_change(velocity_ + axis, 6, Vector3d::Unit(axis));
  for (const Integral& integral : integrals_) {
    const Vector6d weights = travel_by_pose.transpose() * integral.weights;
    Change& change = changes.emplace_back();
    change.state = integral.state;
    change.noise = errors.by_noise.topRows<6>().transpose() * weights;
    change.form.add(integral.state, 1);
    for (int i = 0; i < StrideErrors::kMostStates; ++i) {
      change.form.add(errors.states[i], errors.by_state.block<6, 1>(0, i).dot(weights));
    }
  }
  belief.transform(changes.data(), changes.size());
}

void MotionModel::jolt(Belief& belief, const Jolt& size) {
  settle(belief);
  StrideErrors errors;
  errors.states.fill(kAbsent);
  errors.by_state.setZero();
  errors.by_noise.setZero();
  const double tilt = sees_tilt_ ? 1 : 0;
  errors.by_noise.diagonal() << Vector3d::Constant(size.shift_m), Vector3d(tilt, tilt, 1) * size.turn_rad,
      Vector3d::Constant(size.velocity_m_s), Vector3d(tilt, tilt, 1) * size.rate_rad_s;
  for (int axis = 0; axis < 3; ++axis) {
    errors.states[axis] = velocity_ + axis;
    errors.states[3 + axis] = rate_ + axis;
  }
  errors.by_state.block<6, 6>(6, 0).setIdentity();
  propagate(belief, Stride{}, Matrix6d::Identity(), errors);
}

void MotionModel::misplace(Belief& belief, const Vector6d& direction, const LinearForm& error, double sigma) {
  std::vector<Change>& changes = changes_.items;
  changes.clear();
  for (const int moved : poses_) {
    for (int i = 0; i < 6; ++i) {
      const double share = belief.rotation(moved).row(i % 3).dot(direction.segment<3>(i - i % 3));
      if (share == 0) continue;
      Change& change = changes.emplace_back();
      change.state = moved + i;
      change.noise[0] = share * sigma;
      change.form.add(moved + i, 1);
      for (const LinearForm::Term& term : error) change.form.add(term.state, share * term.weight);
    }
  }
  belief.transform(changes.data(), changes.size());
}

void MotionModel::set_resting(Belief& belief, bool resting) {
  settle(belief);
  resting_ = resting;
  if (!resting) return;
  for (int axis = 0; axis < 3; ++axis) belief.update(velocity_ + axis, 0, squared(0.003));
  for (const int first : {velocity_, rate_}) {
    belief.set(first, Vector3d::Zero());
    for (int axis = 0; axis < 3; ++axis) belief.forget(first + axis, 1e-4);
  }
}

Vector6d MotionModel::twist(const Belief& belief) const {
  const Vector3d rate_rad_s = belief.vector(rate_);
  Vector6d twist;
  twist << belief.vector(velocity_) - rate_rad_s.cross(place_m_), rate_rad_s;
  return twist;
}

LinearForm MotionModel::twist_form(const Vector6d& weights) const {
  LinearForm form;
  form.add(velocity_, weights.head<3>());
  form.add(rate_, weights.tail<3>() - place_m_.cross(weights.head<3>()));
  return form;
}

Matrix6d MotionModel::twist_covariance(const Belief& belief) const {
  Matrix6d covariance;
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 6; ++j) covariance(j, i) = belief.covariance(velocity_ + j, velocity_ + i);
  }
  const Matrix3d lever = cross_matrix(place_m_);
  covariance.topRows<3>() += lever * covariance.bottomRows<3>();
  covariance.leftCols<3>() += covariance.rightCols<3>() * lever.transpose();
  return covariance;
}

}  // namespace treadlight
