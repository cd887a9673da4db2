#pragma once

#include <optional>
#include <string>

#include "treadlight/rig.h"

namespace treadlight {

struct RigFault {
  std::string key;        ///< as in a rig file, such as "drive.track_m"
  std::string complaint;  ///< the rest of a sentence that starts with the key, with the cure
};

/// The first value that is impossible, or that the rest of the rig needs and lacks.
std::optional<RigFault> find_rig_fault(const Rig& rig);

/// Throws the first fault as an Error. load_rig has done this already; a rig built in code needs it.
void check_rig(const Rig& rig);

}  // namespace treadlight
