#include "fusion/imu_model.h"

#include <string>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

// Noise beyond the least is measured from the samples. The tilt and the accelerometer's bias also stand for
// a mount that is slightly askew, which a better unit does not cure.
constexpr ImuModel::Grade kConsumer{{5e-5, 3, 0.001, 0.02},
                                    {1e-3, 10, 0.02, 0.15, true},
                                    {0, 0.01, 0.3, 0.3},
                                    {1, 0.007, 0.1},
                                    {0, 0.01, 0.15},
                                    {0, 0.08, 2, 0.3},
                                    3e-5,
                                    5e-4};
constexpr ImuModel::Grade kTactical{{2e-6, 3, 1e-4, 0.02},
                                    {1e-4, 10, 0.005, 0.15, true},
                                    {0, 1e-5, 0.3, 0.5},
                                    {1, 2e-4, 0.1},
                                    {0, 0.002, 0.15},
                                    {0, 0.02, 2, 0.3},
                                    3e-8,
                                    2e-5};

ImuModel::Grade grade_of(const ImuSettings& imu) {
  ImuModel::Grade grade = imu.grade == ImuGrade::tactical ? kTactical : kConsumer;
  const auto take = [](double stated, double& figure) { figure = stated > 0 ? stated : figure; };
  take(imu.noise.gyro_density, grade.gyro.least_density);
  take(imu.noise.accel_density, grade.accelerometer.least_density);
  take(imu.noise.gyro_walk, grade.gyro_walk_per_root_s);
  take(imu.noise.accel_walk, grade.accel_walk_per_root_s);
  return grade;
}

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
    : grade(grade_of(sensor.imu)),
      place_m(to_eigen(sensor.mount.xyz_m)),
      gyro(grade.gyro),
      accelerometer(grade.accelerometer) {
  const std::string stem = "sensors." + sensor.name + ".";
  gyro_bias = add_axes(belief, calibration, stem + "gyro_bias_", "xyz", "_rad_s", grade.gyro_bias);
  gyro_scale = add_axes(belief, calibration, stem + "gyro_scale_", "xyz", "", grade.gyro_scale);
  gyro_tilt =
      add_axes(belief, calibration, stem + "gyro_tilt_", "xy", "_deg", grade.gyro_tilt, 1 / kRadPerDeg);
  accel_bias = add_axes(belief, calibration, stem + "accel_bias_", "xyz", "_m_s2", grade.accel_bias);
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
    belief.widen(gyro_bias + axis, squared(grade.gyro_walk_per_root_s) * interval_s, grade.gyro_bias.sigma);
    belief.widen(accel_bias + axis, squared(grade.accel_walk_per_root_s) * interval_s,
                 grade.accel_bias.sigma);
  }
}

void ImuModel::choose_learning(Belief& belief, const Circumstances& now) const {
  // Wheels are no standard for turning; gravity is one for rolling and pitching.
  const bool tilt_seen = now.cameras > 0 || now.attitude || now.accelerometer;
  belief.hold(gyro_scale, !(tilt_seen && now.turns_about(0)));
  belief.hold(gyro_scale + 1, !(tilt_seen && now.turns_about(1)));
  belief.hold(gyro_scale + 2, !((now.cameras > 0 || now.attitude || now.chips > 1) && now.turns_about(2)));
  belief.hold(gyro_tilt, !(tilt_seen && now.turns_about(2)), 2);
}

bool ImuModel::reads_no_turn(const Belief& belief, const Eigen::Vector3d& spin_rad_s, double slack) const {
  const Eigen::Vector3d turn_rad_s = gyro.steady_value() - belief.vector(gyro_bias) - spin_rad_s;
  for (int axis = 0; axis < 3; ++axis) {
    const double variance = belief.variance(gyro_bias + axis) + gyro.noise_variance()[axis] / 8;
    const double excess = std::abs(turn_rad_s[axis]) - slack * grade.gyro.least_disturbance;
    if (excess > 0 && squared(excess) > 16 * variance) return false;
  }
  return true;
}

Evidence ImuModel::spin_evidence(const Belief& belief, int pose, const PlanetSpin& spin,
                                 const ImuSignal::Average& rate) const {
  Evidence evidence;
  evidence.rows = 3;
  evidence.residual.head<3>() = rate.value - belief.vector(gyro_bias) - spin.in_body_rad_s(belief, pose);
  evidence.noise.diagonal().head<3>() = rate.variance;
  for (int axis = 0; axis < 3; ++axis) {
    evidence.forms[axis].add(gyro_bias + axis, 1);
    evidence.forms[axis].add(spin.states(), belief.rotation(pose).col(axis));
  }
  return evidence;
}

Evidence ImuModel::gravity_evidence(const Belief& belief, int pose, double gravity_m_s2,
                                    const ImuSignal::Average& force) const {
  const Eigen::Vector3d up_m_s2(0, 0, gravity_m_s2);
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
