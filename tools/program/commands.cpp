#include "tools/calibrate/commands.h"

#include "tools/cli/check_command.h"
#include "tools/cli/demo_command.h"
#include "tools/cli/flow_command.h"
#include "tools/cli/run_command.h"
#include "tools/cli/sim_command.h"
#include "tools/evaluate/commands.h"
#include "tools/inspect/commands.h"
#include "tools/live/commands.h"
#include "tools/train/commands.h"

namespace treadlight {

std::vector<Command> all_commands() {
  const std::vector<std::vector<Command>> groups = {{demo_command(), run_command()},
                                                    live_commands(),
                                                    inspect_commands(),
                                                    {check_command()},
                                                    calibrate_commands(),
                                                    train_commands(),
                                                    evaluate_commands(),
                                                    {sim_command(), flow_command()}};
  std::vector<Command> commands;
  for (const std::vector<Command>& group : groups)
    commands.insert(commands.end(), group.begin(), group.end());
  return commands;
}

}  // namespace treadlight
