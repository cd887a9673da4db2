#pragma once

#include "tools/cli/command.h"

namespace treadlight {

Command demo_command();

}  // namespace treadlight
