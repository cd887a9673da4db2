#include "tools/train/commands.h"

namespace treadlight {

std::vector<Command> train_commands() { return {}; }

}  // namespace treadlight
