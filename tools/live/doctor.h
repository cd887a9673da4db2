#pragma once

#include <string>
#include <vector>

namespace treadlight {

/// Prints the back ends and the devices of this machine, and what stands in the way of each. With a rig it
/// also listens to each of its sensors, and gives false if one does not work. Throws Error for a bad rig.
bool examine_machine(const std::string& rig_path, const std::vector<std::string>& overrides);

}  // namespace treadlight
