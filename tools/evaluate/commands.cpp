#include "tools/evaluate/commands.h"

namespace treadlight {

std::vector<Command> evaluate_commands() { return {}; }

}  // namespace treadlight
