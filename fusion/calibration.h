#pragma once

#include <string>
#include <vector>

#include "fusion/belief.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// What decides, at one moment, which calibration the motion shows. The rest is held.
struct Circumstances {
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d rate_rad_s = Eigen::Vector3d::Zero();
  bool gyro = false;
  bool accelerometer = false;
  bool wheels = false;       ///< wheels or an odometry sensor, slipping or not
  bool wheels_grip = false;  ///< and they have agreed with the others for a while
  bool wheels_slip = false;
  bool wheels_agree = true;    ///< with each other, where some are redundant
  double wheels_m_s = 0;       ///< their forward speed, calibrated and smoothed
  bool constrained = false;    ///< the drive keeps to the ground
  bool rolls_forward = false;  ///< and cannot move sideways
  int chips = 0;               ///< flow chips or units that measure travel now
  bool side_camera = false;
  bool attitude = false;      ///< an outside source of it is believed
  int cameras = 0;            ///< that measure rotation now
  int ground_cameras = 0;     ///< that measure travel now
  double frame_period_s = 0;  ///< of the fastest camera or attitude source among those

  static constexpr double kLeastSpeedMS = 0.02;
  static constexpr double kLeastRateRadS = 0.05;
  static constexpr double kSmoothingS = 0.1;
  bool sees_ground() const { return ground_cameras > 0 || chips > 0; }
  /// Whether something other than wheels measures turning.
  bool sees_turning() const { return gyro || cameras > 0 || attitude || chips > 1; }
  bool inertial() const { return gyro && accelerometer; }
  bool moves_along(int axis) const { return std::abs(velocity_m_s[axis]) > kLeastSpeedMS; }
  bool turns_about(int axis) const { return std::abs(rate_rad_s[axis]) > kLeastRateRadS; }
  bool moves() const { return moves_along(0) || moves_along(1) || turns_about(2); }
};

/// The states that a user sees by name, and may start a later run from.
class Calibration {
 public:
  /// How the named value follows from its state x: factor * x, factor / x, or atan(x) in degrees.
  enum class Form { proportional, reciprocal, slope };

  struct Prior {
    double value = 0;
    double sigma = 0;
    double reach = 0;  ///< the state stays this close to `value`
    /// The share of `sigma` that may change from one run to the next.
    double unsteady = 0.1;
  };

  explicit Calibration(Learnt earlier) : earlier_(std::move(earlier)) {}

  /// Adds a state, at its earlier value if there is one. Throws Error if that value is out of reach.
  int add(Belief& belief, const std::string& name, const Prior& prior, double factor = 1,
          Form form = Form::proportional);

  Learnt read(const Belief& belief) const;
  const Learnt& earlier() const { return earlier_; }

 private:
  struct Entry {
    std::string name;
    int state;
    double factor;
    Form form;
  };

  Learnt earlier_;
  std::vector<Entry> entries_;
};

}  // namespace treadlight
