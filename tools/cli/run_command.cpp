#include "tools/cli/run_command.h"

#include <memory>

#include "tools/cli/run.h"

namespace treadlight {

Argument log_argument(RunRequest& request) {
  return {"LOG", "A bag, a log's folder, or its one table or video", &request.log, Need::required};
}

Argument rig_argument(RunRequest& request) {
  return {"--rig", "The file that describes the robot", &request.rig, Need::required, "RIG"};
}

Argument set_argument(RunRequest& request) {
  return {"--set", "Override a rig key, as in drive.track_m=0.5; may be repeated", &request.overrides,
          Need::optional, "KEY=VALUE"};
}

Command run_command() {
  const auto request = std::make_shared<RunRequest>();
  const auto backend = std::make_shared<std::string>();
  return {"run",
          "Turn a log into a trajectory and a report",
          {log_argument(*request),
           {"--rig", "The file that describes the robot; without it, one is guessed as init would",
            &request->rig, Need::optional, "RIG"},
           {"--out", "The folder for the results", &request->out, Need::required, "DIR"},
           backend_argument(backend.get()),
           {"--threads", "How many threads decode frames; one of them also runs the odometer",
            &request->threads, Need::optional, "N"},
           set_argument(*request),
           {"--learnt", "Start from the values in an earlier summary.json", &request->learnt, Need::optional,
            "FILE"},
           {"--kitti", "Also write poses.kitti.txt", &request->kitti},
           {"--mcap", "Also write trajectory.mcap, with Odometry and tf", &request->mcap}},
          [request, backend] {
            if (request->threads < 1) throw Error("--threads cannot be 0; give 1 or more");
            request->backend = backend_from_name(*backend);
            run_log(*request);
            return kExitDone;
          }};
}

}  // namespace treadlight
