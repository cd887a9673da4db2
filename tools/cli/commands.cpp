#include "tools/cli/check_command.h"
#include "tools/cli/command.h"
#include "tools/cli/demo_command.h"
#include "tools/cli/flow_command.h"
#include "tools/cli/run_command.h"
#include "tools/cli/sim_command.h"

namespace treadlight {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(run_command());
  commands.push_back(check_command());
  commands.push_back(demo_command());
  commands.push_back(sim_command());
  commands.push_back(flow_command());
  return commands;
}

}  // namespace treadlight
