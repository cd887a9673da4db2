#pragma once

#include "fusion/belief.h"
#include "fusion/calibration.h"
#include "fusion/imu_signal.h"
#include "treadlight/rig.h"

namespace treadlight {

constexpr double kGravityMS2 = 9.80665;

/// One IMU's signals, and the states that say how it errs. All is in body axes.
struct ImuModel {
  ImuModel(const Sensor& sensor, Belief& belief, Calibration& calibration);

  /// The states of the gyro, in order: three biases, three scales, and its tilt about x and y.
  static constexpr int kGyroStates = 8;

  Eigen::Vector3d true_rate(const Belief& belief, const Eigen::Vector3d& read_rad_s) const;
  /// How true_rate changes with the gyro's states.
  Eigen::Matrix<double, 3, kGyroStates> rate_jacobian(const Belief& belief,
                                                      const Eigen::Vector3d& read_rad_s) const;

  void drift(Belief& belief, double interval_s) const;
  void choose_learning(Belief& belief, const Circumstances& now) const;

  /// Whether the gyro's steady reading could be its bias, give or take `slack_rad_s`.
  bool reads_no_turn(const Belief& belief, double slack_rad_s) const;
  /// At rest, the gyro reads its bias.
  void learn_gyro_at_rest(Belief& belief) const;
  /// At rest, the accelerometer reads gravity and its bias.
  Evidence gravity_evidence(const Belief& belief, int pose, const ImuSignal::Average& force) const;

  Eigen::Vector3d place_m;
  ImuSignal gyro;
  ImuSignal accelerometer;
  int gyro_bias = kAbsent;
  int gyro_scale = kAbsent;
  int gyro_tilt = kAbsent;
  int accel_bias = kAbsent;
};

}  // namespace treadlight
