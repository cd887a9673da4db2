#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "fusion/calibration.h"
#include "fusion/measurement.h"
#include "fusion/nanoseconds.h"
#include "fusion/rolling_channel.h"
#include "fusion/traction.h"

namespace treadlight {

/// Wheels, or an `odometry` sensor: forward travel, turning and, where it is measured, sideways travel.
/// Turning is counted in metres at the rims, so that the three compare.
class TravelModel {
 public:
  TravelModel(const Drive& drive, const Sensor& sensor, Belief& belief, MotionModel& motion,
              Calibration& calibration);

  /// Collects a measurement, and gives whether it shows motion.
  bool add(std::int64_t time_ns, const TravelMeasurement& measurement);
  /// Whether enough has been collected to be worth an update.
  bool is_due() const;
  double collected_m() const { return collected_m_.norm(); }
  /// Updates the belief with what has been collected. Gives the speed by which the belief may be wrong
  /// if the wheels had to be let back in, and else zero.
  double apply(Belief& belief, MotionModel& motion, const Circumstances& now);
  /// At rest: what has been collected stays, and counts once the robot moves.
  void wait() {
    applied_ns_ = last_ns();
    gripping_s_ = 0;
  }
  /// The belief no longer knows where the last measurement was taken.
  void interrupt() { running_.fill(false); }

  void choose_learning(Belief& belief, const Circumstances& now) const;
  /// The calibrated travel along one direction, for nominal travel `read_m`.
  Claim claim(const Belief& belief, std::size_t direction, const Eigen::Vector3d& read_m) const;

  bool is_live(std::int64_t time_ns) const { return cadence_.is_recent(time_ns, 0.3); }
  bool measures_travel() const {
    return measured_[kForward] || (channels_.size() > kLeft && measured_[kLeft]);
  }
  std::int64_t last_ns() const { return cadence_.last_ns(); }
  bool grips() const { return gripping_s_ >= 0.3; }
  double slip() const;
  /// Whether wheels that should turn alike do.
  bool wheels_agree() const { return discord_m_s() == 0; }
  double forward_m_s(const Belief& belief) const { return scale(belief) * smooth_m_s_[kForward]; }
  double scale(const Belief& belief) const { return belief.value(scale_); }

  static constexpr std::size_t kForward = 0;
  static constexpr std::size_t kTurn = 1;
  static constexpr std::size_t kLeft = 2;

 private:
  /// What successive readings tell of their own quality.
  struct History {
    double speed_m_s = 0;
    double earlier_speed_m_s = 0;

    double smooth_m_s = 0;
    double jitter_m2 = 0;
    int readings = 0;
  };

  int gain_of(std::size_t direction) const {
    return direction == kTurn ? turn_gain_ : direction == kLeft ? side_gain_ : kAbsent;
  }
  void route_errors(Claim& said, Belief& belief, MotionModel& motion, std::size_t direction,
                    const Circumstances& now) const;
  void compare_wheels(const RimTravel& rims, double interval_s);
  /// How much faster one wheel runs than its partners allow, beyond what is usual.
  double discord_m_s() const;
  void add_noise(Claim& claim, std::size_t direction);
  void drift(Belief& belief, const Circumstances& now, double interval_s);

  DriveType drive_;
  Traction traction_;
  double lever_m_;
  Eigen::Matrix3d axes_;  ///< the sensor's, in the body
  std::vector<RollingChannel> channels_;
  std::array<History, 3> histories_{};
  std::array<bool, 3> measured_{};
  std::array<bool, 3> running_{};
  int scale_ = kAbsent;
  int turn_gain_ = kAbsent;
  int veer_ = kAbsent;
  int side_gain_ = kAbsent;

  Cadence cadence_;
  std::int64_t applied_ns_ = kNeverNs;
  Eigen::Vector3d collected_m_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d wandered_m_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d smooth_m_s_ =
      Eigen::Vector3d::Zero();  ///< the speeds, with little of any one reading's noise
  Eigen::Vector2d discord_m_ = Eigen::Vector2d::Zero();  ///< recent sums that are zero while all wheels grip
  double resolution_m_ = 0;
  double gripping_s_ = 0;
  double disputed_s_ = 0;
};

}  // namespace treadlight
