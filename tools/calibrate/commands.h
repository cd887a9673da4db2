#pragma once

#include "tools/cli/command.h"

namespace treadlight {

std::vector<Command> calibrate_commands();

}  // namespace treadlight
