#include "tools/inspect/commands.h"

namespace treadlight {

std::vector<Command> inspect_commands() { return {}; }

}  // namespace treadlight
