#pragma once

#include "host/rig/section.h"
#include "treadlight/rig.h"

namespace treadlight {

/// The value of a sensor's `device` key. Throws Error.
Device read_device(const Setting& setting, SensorType type, const std::string& rig_path);

}  // namespace treadlight
