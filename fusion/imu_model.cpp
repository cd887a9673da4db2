#include "fusion/imu_model.h"

#include <string>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

// A consumer MEMS unit. Noise beyond the least is measured from the samples.
constexpr ImuSignal::Traits kGyro{5e-5, 3, 0.001, 0.02};
constexpr ImuSignal::Traits kAccelerometer{1e-3, 10, 0.02, 0.15};
constexpr Calibration::Prior kGyroBias{0, 0.01, 0.3, 0.3};
constexpr Calibration::Prior kGyroScale{1, 0.007, 0.1};
constexpr Calibration::Prior kGyroTilt{0, 0.01, 0.15};
constexpr Calibration::Prior kAccelBias{0, 0.08, 2, 0.3};
constexpr double kGyroWalkPerRootS = 3e-5;
constexpr double kAccelWalkPerRootS = 5e-4;

int add_axes(Belief& belief, Calibration& calibration, const std::string& stem, const std::string& axes,
             const char* unit, const Calibration::Prior& prior, double factor = 1) {
  const int first = belief.size();
  for (const char axis : axes) calibration.add(belief, stem + axis + unit, prior, factor);
  return first;
}

Eigen::Vector3d tilt_of(const Belief& belief, int first) {
  return {belief.value(first), belief.value(first + 1), 0};
}

}  // namespace

ImuModel::ImuModel(const Sensor& sensor, Belief& belief, Calibration& calibration)
    : place_m(to_eigen(sensor.mount.xyz_m)), gyro(kGyro), accelerometer(kAccelerometer) {
  const std::string stem = "sensors." + sensor.name + ".";
  gyro_bias = add_axes(belief, calibration, stem + "gyro_bias_", "xyz", "_rad_s", kGyroBias);
  gyro_scale = add_axes(belief, calibration, stem + "gyro_scale_", "xyz", "", kGyroScale);
  gyro_tilt = add_axes(belief, calibration, stem + "gyro_tilt_", "xy", "_deg", kGyroTilt, 1 / kRadPerDeg);
  accel_bias = add_axes(belief, calibration, stem + "accel_bias_", "xyz", "_m_s2", kAccelBias);
}

Eigen::Vector3d ImuModel::true_rate(const Belief& belief, const Eigen::Vector3d& read_rad_s) const {
  const Eigen::Vector3d unbiased = read_rad_s - belief.vector(gyro_bias);
  return belief.vector(gyro_scale).cwiseProduct(unbiased) + tilt_of(belief, gyro_tilt).cross(unbiased);
}

Eigen::Matrix<double, 3, ImuModel::kGyroStates> ImuModel::rate_jacobian(
    const Belief& belief, const Eigen::Vector3d& read_rad_s) const {
  const Eigen::Vector3d unbiased = read_rad_s - belief.vector(gyro_bias);
  Eigen::Matrix<double, 3, kGyroStates> jacobian;
  jacobian.leftCols<3>() = -cross_matrix(tilt_of(belief, gyro_tilt));
  jacobian.leftCols<3>().diagonal() = -belief.vector(gyro_scale);
  jacobian.middleCols<3>(3) = unbiased.asDiagonal();
  jacobian.rightCols<2>() = -cross_matrix(unbiased).leftCols<2>();
  return jacobian;
}

void ImuModel::drift(Belief& belief, double interval_s) const {
  for (int axis = 0; axis < 3; ++axis) {
    belief.widen(gyro_bias + axis, squared(kGyroWalkPerRootS) * interval_s, kGyroBias.sigma);
    belief.widen(accel_bias + axis, squared(kAccelWalkPerRootS) * interval_s, kAccelBias.sigma);
  }
}

void ImuModel::choose_learning(Belief& belief, const Circumstances& now) const {
  // Wheels are no standard for turning; gravity is one for rolling and pitching.
  const bool tilt_seen = now.cameras > 0 || now.accelerometer;
  belief.hold(gyro_scale, !(tilt_seen && now.turns_about(0)));
  belief.hold(gyro_scale + 1, !(tilt_seen && now.turns_about(1)));
  belief.hold(gyro_scale + 2, !(now.cameras > 0 && now.turns_about(2)));
  belief.hold(gyro_tilt, !(tilt_seen && now.turns_about(2)), 2);
}

bool ImuModel::reads_no_turn(const Belief& belief, double slack_rad_s) const {
  for (int axis = 0; axis < 3; ++axis) {
    const double variance = belief.variance(gyro_bias + axis) + gyro.noise_variance()[axis] / 8;
    const double excess = std::abs(gyro.steady_value()[axis] - belief.value(gyro_bias + axis)) - slack_rad_s;
    if (excess > 0 && squared(excess) > 16 * variance) return false;
  }
  return true;
}

void ImuModel::learn_gyro_at_rest(Belief& belief) const {
  if (const std::optional<ImuSignal::Average>& rate = gyro.settled()) {
    for (int axis = 0; axis < 3; ++axis)
      belief.update(gyro_bias + axis, rate->value[axis], rate->variance[axis]);
  }
}

Evidence ImuModel::gravity_evidence(const Belief& belief, int pose, const ImuSignal::Average& force) const {
  const Eigen::Vector3d up_m_s2(0, 0, kGravityMS2);
  const Eigen::Matrix3d body_from_odom = belief.rotation(pose).transpose();
  const Eigen::Matrix3d by_tilt = body_from_odom * cross_matrix(up_m_s2);
  Evidence evidence;
  evidence.rows = 3;
  evidence.residual.head<3>() = force.value - body_from_odom * up_m_s2 - belief.vector(accel_bias);
  evidence.noise.diagonal().head<3>() = force.variance;
  for (int axis = 0; axis < 3; ++axis) {
    evidence.forms[axis].add(pose + 3, by_tilt.row(axis).transpose());
    evidence.forms[axis].add(accel_bias + axis, 1);
  }
  return evidence;
}

}  // namespace treadlight
