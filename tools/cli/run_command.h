#pragma once

#include "tools/cli/command.h"

namespace treadlight {

Command run_command();

}  // namespace treadlight
