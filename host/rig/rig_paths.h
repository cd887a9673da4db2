#pragma once

#include <optional>
#include <string>

namespace treadlight {

/// Where the file or folder `name` is: in the log's folder if `log` is not empty, or else beside the rig.
std::optional<std::string> find_named_file(const std::string& name, const std::string& log,
                                           const std::string& rig_path);

}  // namespace treadlight
