#include "tools/live/commands.h"

namespace treadlight {

std::vector<Command> live_commands() { return {}; }

}  // namespace treadlight
