#pragma once

#include "tools/cli/command.h"

namespace treadlight {

Command flow_command();

}  // namespace treadlight
