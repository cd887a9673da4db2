#pragma once

#include "tools/cli/command.h"

namespace treadlight {

struct RunRequest;

Command run_command();

// For every command that reads a log.
Argument log_argument(RunRequest& request);
Argument rig_argument(RunRequest& request);
Argument set_argument(RunRequest& request);

}  // namespace treadlight
