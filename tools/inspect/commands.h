#pragma once

#include "tools/cli/command.h"

namespace treadlight {

std::vector<Command> inspect_commands();

}  // namespace treadlight
