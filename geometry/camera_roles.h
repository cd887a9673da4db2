#pragma once

#include <algorithm>

#include "treadlight/rig.h"

namespace treadlight {

inline bool has_role(const Sensor& sensor, CameraRole role) {
  const auto& roles = sensor.camera.roles;
  return sensor.type == SensorType::camera && std::find(roles.begin(), roles.end(), role) != roles.end();
}

/// Whether this is a camera whose frames serve another one, and never reach an estimator.
inline bool only_assists(const Sensor& sensor) {
  return has_role(sensor, CameraRole::depth) || has_role(sensor, CameraRole::stereo);
}

}  // namespace treadlight
