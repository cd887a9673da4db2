#pragma once

#include <optional>
#include <string>

#include "treadlight/rig.h"

namespace treadlight {

/// Where the file or folder `name` is: in the log's folder if `log` is not empty, or else beside the rig.
std::optional<std::string> find_named_file(const std::string& name, const std::string& log,
                                           const std::string& rig_path);

/// Whether `path` is the source of one of the rig's sensors, or of its truth.
bool reads_file(const std::string& log, const Rig& rig, const std::string& path);

}  // namespace treadlight
