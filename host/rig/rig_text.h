#pragma once

#include <string>
#include <vector>

#include "treadlight/rig.h"

namespace treadlight {

/// As load_rig, for text in memory. `origin` stands for the path, in messages and in Rig::path.
Rig load_rig_text(const std::string& text, const std::string& origin,
                  const std::vector<std::string>& overrides = {});

}  // namespace treadlight
