#include "tools/calibrate/commands.h"

namespace treadlight {

std::vector<Command> calibrate_commands() { return {}; }

}  // namespace treadlight
