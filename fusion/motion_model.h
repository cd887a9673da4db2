#pragma once

#include <cstdint>
#include <vector>

#include "fusion/belief.h"
#include "fusion/imu_model.h"
#include "fusion/measurement.h"
#include "fusion/stride.h"

namespace treadlight {

/// Moves the belief through time. A gyro gives the rate, and an accelerometer the change of velocity,
/// for as long as their samples come; without them each is a random walk that the other sensors measure.
/// Values follow every sample. The covariance follows in longer strides: settle() before using it.
class MotionModel {
 public:
  /// How much an event that the model knows nothing of may have changed: shift, turn, velocity and rate.
  struct Jolt {
    double shift_m = 0;
    double turn_rad = 0;
    double velocity_m_s = 0;
    double rate_rad_s = 0;
  };

  MotionModel(const Rig& rig, Belief& belief, Calibration& calibration);

  /// Adds a pose that moves with the body, from wherever it was last restarted.
  int add_leg(Belief& belief);
  static void restart_leg(Belief& belief, int leg);
  /// Adds a state that integrates `weights` times the body's twist.
  int add_integral(Belief& belief, const Vector6d& weights);
  /// Call it with the covariance settled.
  void reweigh_integral(int state, const Vector6d& weights);

  void start(std::int64_t time_ns) { time_ns_ = time_ns; }
  /// The sample may lie ahead of time_ns(). `imu` counts the rig's IMUs.
  void add(Belief& belief, std::size_t imu, std::int64_t time_ns, const ImuMeasurement& measurement);
  void advance(Belief& belief, std::int64_t time_ns);
  void settle(Belief& belief);
  void jolt(Belief& belief, const Jolt& size);
  /// Adds `error`, and noise of `sigma`, times `direction`, which is in body axes like a twist, to the error
  /// of every pose.
  void misplace(Belief& belief, const Vector6d& direction, const LinearForm& error, double sigma);
  /// Sets the tilt from the first word of which way is up, in body axes and of any length.
  void level(Belief& belief, const Eigen::Vector3d& up);
  /// At rest the poses stand still, whatever the IMU reads.
  void set_resting(Belief& belief, bool resting);

  std::int64_t time_ns() const { return time_ns_; }
  bool is_resting() const { return resting_; }
  bool is_levelled() const { return levelled_; }
  bool has_gyro() const { return covering(&ImuModel::gyro, time_ns_) != kAbsent; }
  bool has_accelerometer() const { return covering(&ImuModel::accelerometer, time_ns_) != kAbsent; }
  const std::vector<ImuModel>& imus() const { return imus_; }
  const PlanetSpin& spin() const { return spin_; }
  double gravity_m_s2() const { return gravity_m_s2_; }

  int pose() const { return poses_.front(); }
  int velocity() const { return velocity_; }  ///< of the accelerometer's place
  int rate() const { return rate_; }
  /// The velocity of the body's origin and the rate, in body axes.
  Vector6d twist(const Belief& belief) const;
  /// The error of `weights` times that twist.
  LinearForm twist_form(const Vector6d& weights) const;
  Matrix6d twist_covariance(const Belief& belief) const;
  /// The twist's integral since the start, as predicted.
  const Vector6d& travelled() const { return travelled_; }

 private:
  struct Integral {
    int state;
    Vector6d weights;
  };

  /// The strides that the covariance has yet to follow, as one.
  struct Backlog {
    StrideInput input;  ///< with force_m_s2 summed over time
    int gyro = kAbsent;
    int accelerometer = kAbsent;
    Eigen::Vector3d read_turn_rad = Eigen::Vector3d::Zero();
    Eigen::Vector3d turn_variance = Eigen::Vector3d::Zero();
    Eigen::Vector3d gain_variance = Eigen::Vector3d::Zero();
  };

  /// The errors of a stride's shift, turn, end velocity and end rate, by a few states and by noise.
  struct StrideErrors {
    static constexpr int kMostStates = 19;
    std::array<int, kMostStates> states;
    Eigen::Matrix<double, 12, kMostStates> by_state;
    Eigen::Matrix<double, 12, Change::kNoises> by_noise;
  };

  int covering(ImuSignal ImuModel::*signal, std::int64_t until_ns) const;
  void step(Belief& belief, std::int64_t time_ns);
  void move(Belief& belief, const Stride& stride);
  StrideErrors stride_errors(const Belief& belief, const StrideInput& input, const StrideJacobians& by) const;
  void add_noise(StrideErrors& errors, const StrideInput& input, const StrideJacobians& by) const;
  void propagate(Belief& belief, const Stride& stride, const Matrix6d& travel_by_pose,
                 const StrideErrors& errors);

  PlanetSpin spin_;
  double gravity_m_s2_;
  std::vector<ImuModel> imus_;
  std::vector<int> poses_;
  std::vector<Integral> integrals_;
  int velocity_ = kAbsent;
  int rate_ = kAbsent;
  Eigen::Vector3d place_m_ = Eigen::Vector3d::Zero();
  bool sees_tilt_ = false;
  bool levelled_ = false;
  bool resting_ = false;
  std::int64_t time_ns_ = 0;
  Vector6d travelled_ = Vector6d::Zero();
  Backlog backlog_;
  Scratch<Change> changes_;
};

}  // namespace treadlight
