#pragma once

#include <string>
#include <vector>

#include "tools/calibrate/results.h"

namespace treadlight::calibrate {

/// The text of the rig's file with the results in it, for saving as `out`. Files that lie beside the old rig,
/// and not in the logs, are named from the new one's folder. Throws Error.
std::string new_rig_text(const Rig& rig, const Results& results, const std::vector<std::string>& logs,
                         const std::string& out);

}  // namespace treadlight::calibrate
