#pragma once

#include "tools/cli/command.h"

namespace treadlight {

Command check_command();

}  // namespace treadlight
