#include "tools/calibrate/commands.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "host/rig/rig_paths.h"
#include "text/words.h"
#include "tools/calibrate/calibration.h"
#include "tools/calibrate/new_rig.h"
#include "tools/cli/output_file.h"

namespace treadlight {
namespace {

struct CalibrateRequest {
  std::vector<std::string> logs;
  std::string rig;
  std::string out;
  std::string backend;
};

void require_a_result(const calibrate::Results& results, const std::string& log) {
  const auto is_known = [](const calibrate::Result& result) {
    return result.outcome != calibrate::Outcome::unseen;
  };
  if (std::any_of(results.results.begin(), results.results.end(), is_known)) return;
  throw Error(
      log +
      ": shows nothing to calibrate; give a drive with turns that has a truth or two sensors of motion that "
      "agree, or 10 s of an IMU at rest");
}

int calibrate_logs(const CalibrateRequest& request) {
  const Rig rig = load_rig(request.rig);
  for (const std::string& log : request.logs) {
    std::error_code ignored;
    if (reads_file(log, rig, request.out) || std::filesystem::equivalent(log, request.out, ignored))
      throw Error(request.out + ": is one of the logs; choose another --out");
  }
  const calibrate::Results results =
      calibrate::calibrate_rig(request.logs, rig, backend_from_name(request.backend));
  for (const std::string& warning : results.warnings) fmt::print(stderr, "warning: {}\n", printable(warning));
  require_a_result(results, request.logs.front());
  for (const std::string& note : results.notes) fmt::print("{}\n", printable(note));
  for (const std::string& line : results.lines()) fmt::print("{}\n", line);

  const std::string text = calibrate::new_rig_text(rig, results, request.logs, request.out);
  OutputFile file(request.out);
  file.write(text);
  try {
    const Odometer trial(load_rig(file.staged_path()), {BackendChoice::cpu, {}});
  } catch (const Error& error) {
    throw Error(fmt::format("{}: is not written, since the results give no working rig: {}", request.out,
                            error.what()));
  }
  file.commit();
  fmt::print("The new rig is {}\n", printable(request.out));
  return kExitDone;
}

}  // namespace

std::vector<Command> calibrate_commands() {
  const auto request = std::make_shared<CalibrateRequest>();
  return {{"calibrate",
           "Fit a rig's sizes, mounts, time offsets and IMU noise to logs",
           {{"LOG", "One or more logs of the same robot", &request->logs, Need::required},
            {"--rig", "The rig to start from", &request->rig, Need::required, "RIG"},
            {"--out", "The file for the new rig", &request->out, Need::required, "NEW_RIG"},
            backend_argument(&request->backend)},
           [request] { return calibrate_logs(*request); }}};
}

}  // namespace treadlight
