#pragma once

#include "tools/cli/command.h"

namespace treadlight {

std::vector<Command> live_commands();

}  // namespace treadlight
