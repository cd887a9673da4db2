#include "tools/cli/sim_command.h"

#include <cstdio>
#include <memory>

#include "text/words.h"
#include "tools/cli/progress_bar.h"
#include "tools/sim/write_log.h"

namespace treadlight {

Argument scenario_argument(SimRequest& request, Need need) {
  std::string help = "One of:";
  for (const sim::Scenario& scenario : sim::built_in_scenarios())
    help += "\n" + scenario.name + ": " + scenario.description;
  return {"SCENARIO", help, &request.scenario, need};
}

Argument seed_argument(SimRequest& request) {
  return {"--seed", "Chooses the scenery and the sensors' errors", &request.seed, Need::optional, "N"};
}

void simulate_log(const SimRequest& request, const std::string& log) {
  const sim::Scenario scenario = sim::scenario_named(request.scenario);
  std::printf("Simulating %s: %s\n", scenario.name.c_str(), scenario.description.c_str());
  std::fflush(stdout);
  ProgressBar progress("Simulating");
  sim::write_log(scenario, request.seed, log, [&](double fraction) { progress.show(fraction); });
}

Command sim_command() {
  const auto request = std::make_shared<SimRequest>();
  return {"sim",
          "Simulate a log, with its rig and its truth",
          {scenario_argument(*request, Need::required),
           {"--out", "The folder for the log", &request->out, Need::required, "LOG"},
           seed_argument(*request)},
          [request] {
            simulate_log(*request, request->out);
            std::printf("The log and its rig.yaml are in %s\n", printable(request->out).c_str());
            return kExitDone;
          }};
}

}  // namespace treadlight
