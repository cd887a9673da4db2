#include "tools/cli/command.h"
#include "tools/cli/run_command.h"

namespace treadlight {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(run_command());
  return commands;
}

}  // namespace treadlight
