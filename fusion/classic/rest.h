#pragma once

// When the robot is "known to be stationary".

#include <Eigen/Core>
#include <cstdint>

#include "fusion/classic/witnesses.h"

namespace treadlight {

/// Rest is judged this far before and after a moment, so that no start or end of a motion is taken for it.
constexpr std::int64_t kRestReachNs = 250'000'000;

struct Stillness {
  bool halted = false;        ///< nothing shows travel, though the body may sway
  bool at_rest = false;       ///< nor any turn
  bool wheels_still = false;  ///< and wheels are among those that say so
};

/// What the gyro reads at rest.
struct GyroAtRest {
  Eigen::Vector3d offset_rad_s = Eigen::Vector3d::Zero();
  bool is_known = false;
  double slack_rad_s = 0;
};

Stillness stillness_at(const Witnesses& witnesses, std::int64_t time_ns, const GyroAtRest& gyro);

}  // namespace treadlight
