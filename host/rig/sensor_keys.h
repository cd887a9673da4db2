#pragma once

#include <string>

#include "host/rig/section.h"
#include "treadlight/rig.h"

namespace treadlight {

// Each of these throws Error, with the setting's place, for an unknown key or a value of the wrong kind.
Sensor read_sensor(const Setting& setting, const std::string& rig_path);
LogSource read_source(const Section& section);
Mount read_mount(const Setting& setting);

}  // namespace treadlight
