#pragma once

#include <cstdint>
#include <optional>

#include "fusion/wheel_counter.h"
#include "fusion/wheel_kinematics.h"

namespace treadlight {

/// Where one wheels sensor alone, on the rig's nominal geometry, takes the robot to be.
class DeadReckoning {
 public:
  struct Pose {
    double x_m = 0;
    double y_m = 0;
    double yaw_rad = 0;  ///< not wrapped
  };

  struct Step {
    BodyTravel travel;
    double interval_s = 0;
  };

  /// Throws Error if the rig lacks a figure.
  DeadReckoning(const Drive& drive, const Sensor& wheels) : counter_(drive, wheels), kinematics_(drive) {}

  /// The step since the last good reading, if there is one. Bad values and stamps are skipped.
  /// Throws Error if the number of wheels does not fit the drive.
  std::optional<Step> push(std::int64_t time_ns, const WheelReading& reading);

  const Pose& pose() const { return pose_; }

 private:
  WheelCounter counter_;
  WheelKinematics kinematics_;
  Pose pose_;
  std::int64_t last_ns_ = kNeverNs;
  std::int64_t refused_ns_ = kNeverNs;
  std::int64_t counter_ns_ = 0;  ///< runs on when the stamps step back
};

/// Whether every value that the reading holds is a number.
bool is_finite(const WheelReading& reading);

}  // namespace treadlight
