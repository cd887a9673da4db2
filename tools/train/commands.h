#pragma once

#include "tools/cli/command.h"

namespace treadlight {

std::vector<Command> train_commands();

}  // namespace treadlight
