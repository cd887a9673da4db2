#pragma once

#include "fusion/belief.h"
#include "fusion/calibration.h"
#include "fusion/imu_signal.h"
#include "fusion/planet_spin.h"
#include "treadlight/rig.h"

namespace treadlight {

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

  /// Whether the gyro's steady reading could be its bias and the planet's spin, give or take `slack` times
  /// the least rate that disturbs it.
  bool reads_no_turn(const Belief& belief, const Eigen::Vector3d& spin_rad_s, double slack) const;
  /// At rest, the gyro reads its bias and the planet's spin.
  Evidence spin_evidence(const Belief& belief, int pose, const PlanetSpin& spin,
                         const ImuSignal::Average& rate) const;
  /// At rest, the accelerometer reads gravity and its bias.
  Evidence gravity_evidence(const Belief& belief, int pose, double gravity_m_s2,
                            const ImuSignal::Average& force) const;

  /// How good the unit is.
  struct Grade {
    ImuSignal::Traits gyro;
    ImuSignal::Traits accelerometer;
    Calibration::Prior gyro_bias;
    Calibration::Prior gyro_scale;
    Calibration::Prior gyro_tilt;
    Calibration::Prior accel_bias;
    double gyro_walk_per_root_s;
    double accel_walk_per_root_s;
  };

  Grade grade;
  Eigen::Vector3d place_m;
  ImuSignal gyro;
  ImuSignal accelerometer;
  int gyro_bias = kAbsent;
  int gyro_scale = kAbsent;
  int gyro_tilt = kAbsent;
  int accel_bias = kAbsent;
};

}  // namespace treadlight
