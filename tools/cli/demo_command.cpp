#include "tools/cli/demo_command.h"

#include <cstdio>
#include <filesystem>
#include <memory>

#include "text/words.h"
#include "tools/cli/run.h"
#include "tools/cli/sim_command.h"
#include "tools/sim/scenario.h"

namespace treadlight {

Command demo_command() {
  const auto request = std::make_shared<SimRequest>();
  const auto backend = std::make_shared<std::string>();
  request->scenario = sim::built_in_scenarios().front().name;
  return {"demo",
          "Simulate a robot that slips, run its log, and write a report",
          {scenario_argument(*request, Need::optional),
           {"--out", "The folder for the log and the results", &request->out, Need::required, "DIR"},
           seed_argument(*request),
           backend_argument(backend.get())},
          [request, backend] {
            if (request->out.empty()) throw Error("--out is empty; name a folder");
            const std::filesystem::path out = request->out;
            simulate_log(*request, out / "log");
            run_log({out / "log", out / "log" / "rig.yaml", out, backend_from_name(*backend)});
            std::printf("Open the report: %s\n", printable((out / "report.html").string()).c_str());
            return kExitDone;
          }};
}

}  // namespace treadlight
