#pragma once

#include <cstdint>
#include <deque>

#include "treadlight/rig.h"
#include "treadlight/sample.h"
#include "treadlight/state.h"

namespace treadlight {

/// Carries the estimator's newest state on to the IMU's newest sample, while the estimator is busy with a
/// frame. It turns as the gyro says, and keeps its velocity in the body frame.
class Extrapolator {
 public:
  /// Further than this the pose is held, and the status is at best `degraded`.
  static constexpr double kReachS = 0.5;

  explicit Extrapolator(const Sensor& imu);

  void add(std::int64_t time_ns, const ImuReading& reading);

  /// `time_ns` may be a little before the state's, if another sensor is ahead of the IMU.
  State carried(State state, std::int64_t time_ns) const;

 private:
  struct Rate {
    std::int64_t time_ns = 0;
    Vector3 rad_s{};  ///< in the body frame, with the gyro's bias
  };

  Quaternion body_from_imu_;
  double rad_s_per_unit_;
  std::deque<Rate> rates_;
};

}  // namespace treadlight
