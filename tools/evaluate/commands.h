#pragma once

#include "tools/cli/command.h"

namespace treadlight {

std::vector<Command> evaluate_commands();

}  // namespace treadlight
