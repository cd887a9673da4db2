#pragma once

#include <memory>
#include <string>

#include "capture/logs/sample_source.h"

namespace treadlight {

/// The samples that a Recorder was given, in their order. Sensors are matched by name, and those that the rig
/// lacks are left out. Null if `log` is no recording, or the rig takes a sensor from one of its topics or
/// from another file. Throws Error.
std::unique_ptr<SampleSource> open_replay(const std::string& log, const Rig& rig);

}  // namespace treadlight
