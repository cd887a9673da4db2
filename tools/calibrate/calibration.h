#pragma once

#include <string>
#include <vector>

#include "tools/calibrate/results.h"

namespace treadlight::calibrate {

/// Fits all that these logs show of the rig. Throws Error for input that cannot be read.
Results calibrate_rig(const std::vector<std::string>& logs, Rig rig, BackendChoice backend);

}  // namespace treadlight::calibrate
