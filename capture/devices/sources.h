#pragma once

#include <vector>

#include "capture/devices/connection.h"
#include "treadlight/rig.h"

namespace treadlight {

/// One for each device that the rig names, none of them open yet. The rig must outlive them. Throws Error if
/// a sensor has no device, or if sensors cannot share one as the rig says.
std::vector<Source> sources_of(const Rig& rig);

/// Opens the source. An Error gains the rig key that it concerns.
std::unique_ptr<Connection> open_source(const Source& source, const Rig& rig);

}  // namespace treadlight
