#pragma once

#include "capture/devices/connection.h"
#include "treadlight/rig.h"

namespace treadlight {

/// Sets a V4L2 camera up as the rig says, and streams from mapped buffers. Throws Error.
std::unique_ptr<Connection> open_camera(const std::string& path, const Sensor& described, std::size_t sensor);

}  // namespace treadlight
