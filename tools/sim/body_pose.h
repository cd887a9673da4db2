#pragma once

#include <functional>

#include "treadlight/vectors.h"

namespace treadlight::sim {

/// The body in the world, with angles as in URDF. On flat ground: {{x, y, 0}, {0, 0, yaw}}.
struct BodyPose {
  Vector3 position_m{};
  Vector3 rpy_rad{};
};

using PoseOfTime = std::function<BodyPose(double time_s)>;

}  // namespace treadlight::sim
