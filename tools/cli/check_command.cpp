#include "tools/cli/check_command.h"

#include <fmt/format.h>

#include <memory>

#include "capture/logs/log_reader.h"
#include "host/odometer_core.h"
#include "text/words.h"
#include "tools/check/checker.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/run.h"
#include "tools/cli/run_command.h"

namespace treadlight {
namespace {

/// The Odometer is there for its camera front ends, and for its count of bad samples.
Summary replay(const RunRequest& request, const Rig& rig, Checker& checker, std::vector<std::string>& notes) {
  OdometerCore odometer(rig, {request.backend, {}}, [&](auto&&... seen) { checker.add(seen...); });
  LogReader log(request.log, rig, request.threads);
  ProgressBar progress("Checking");
  while (const Sample* sample = log.next()) {
    push_from_log(odometer, *sample, log, request.log);
    checker.add(*sample);
    progress.show(log.fraction_read());
  }
  notes = log.warnings();
  Summary summary = odometer.summary();
  const std::vector<SkippedByReason> skipped = log.skipped();
  for (std::size_t sensor = 0; sensor < skipped.size(); ++sensor) {
    for (const auto& [reason, samples] : skipped[sensor])
      summary.sensors[sensor].dropped[reason] += samples.count;
  }
  return summary;
}

std::string sensor_line(const Sensor& sensor, const StreamClock& clock, const SensorCounts& counts) {
  std::string line = fmt::format("{}: {} samples", sensor.name, clock.count() + clock.strays());
  if (clock.period_s() > 0) line += fmt::format(" at {:.3g} Hz", 1 / clock.period_s());
  if (!counts.dropped.empty()) line += "; dropped " + counts_text(counts.dropped);
  if (!counts.noticed.empty()) line += "; noticed " + counts_text(counts.noticed);
  return printable(line);
}

int check(const RunRequest& request) {
  const Rig rig = load_rig(request.rig, request.overrides);
  Checker checker(rig);
  std::vector<std::string> notes;
  const Summary summary = replay(request, rig, checker, notes);
  for (std::size_t sensor = 0; sensor < rig.sensors.size(); ++sensor) {
    fmt::print("{}\n", sensor_line(rig.sensors[sensor], checker.clock(sensor), summary.sensors[sensor]));
  }
  for (const std::string& note : notes) fmt::print("note: {}\n", printable(note));
  int faults = 0;
  for (const Finding& finding : checker.finish()) {
    faults += finding.severity == Severity::fault;
    fmt::print("{}: {}\n", finding.severity == Severity::fault ? "fault" : "note", to_line(finding));
  }
  if (faults == 0) fmt::print("No fault found.\n");
  if (faults > 0) fmt::print("{} fault{} found.\n", faults, faults > 1 ? "s" : "");
  return faults == 0 ? kExitDone : kExitFailed;
}

}  // namespace

Command check_command() {
  const auto request = std::make_shared<RunRequest>();
  const auto backend = std::make_shared<std::string>();
  return {"check",
          "Find what is wrong with a log or its rig",
          {log_argument(*request), rig_argument(*request), set_argument(*request),
           backend_argument(backend.get())},
          [request, backend] {
            request->backend = backend_from_name(*backend);
            return check(*request);
          }};
}

}  // namespace treadlight
