#include "tools/live/commands.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <memory>

#include "capture/devices/sources.h"
#include "text/words.h"
#include "tools/cli/summary_json.h"
#include "tools/live/doctor.h"
#include "tools/live/json_line.h"
#include "tools/live/live_run.h"
#include "tools/live/outlet.h"
#include "tools/live/stop_signals.h"

namespace treadlight {
namespace {

struct LiveArguments {
  std::string rig;
  std::vector<std::string> overrides;
  std::string backend;
  std::string learnt;
  double seconds = 0;
  bool json = false;
  LiveRequest request;
};

Argument overrides_argument(std::vector<std::string>* overrides) {
  return {"--set", "Override a rig key, as in sensors.down.device=/dev/video2; may be repeated", overrides,
          Need::optional, "KEY=VALUE"};
}

std::string closing_text(const LiveResult& result, const std::string& out, std::int64_t unread_lines) {
  std::string text = summary_text(result.summary);
  if (const Latencies& frames = result.frame_latencies; frames.count() > 0) {
    text +=
        fmt::format("Half of the frames were fused within {:.2f} ms of arrival, and 99 % within {:.2f} ms\n",
                    frames.quantile_ms(0.5), frames.quantile_ms(0.99));
  }
  if (unread_lines > 0)
    text += fmt::format("{} JSON lines were left out, since they were not read in time\n", unread_lines);
  return text + fmt::format("Results are in {}{}\n", printable(out),
                            result.is_whole ? "" : ", but some are missing");
}

int live(const LiveArguments& arguments) {
  LiveRequest request = arguments.request;
  if (!(arguments.seconds >= 0))
    throw Error("--seconds cannot be negative; leave it out to run until stopped");
  if (request.mavlink_system < 1 || request.mavlink_system > 255)
    throw Error(fmt::format("--mavlink-system cannot be {}; give the vehicle's id, 1 to 255",
                            request.mavlink_system));
  request.odometer.backend = backend_from_name(arguments.backend);
  if (!arguments.learnt.empty()) request.odometer.learnt = read_learnt(arguments.learnt);
  const Rig rig = load_rig(arguments.rig, arguments.overrides);

  const StopSignals signals;
  request.should_stop = [&](double elapsed_s) {
    return signals.raised() || (arguments.seconds > 0 && elapsed_s >= arguments.seconds);
  };
  Outlet output(STDOUT_FILENO);
  if (arguments.json) request.on_state = [&output](const State& state) { output.write(json_line(state)); };
  const LiveResult result = run_live(rig, sources_of(rig), request);
  Outlet(arguments.json ? STDERR_FILENO : STDOUT_FILENO)
      .write(closing_text(result, request.out, output.lost()));
  return result.is_whole && result.summary.trajectory.poses > 0 ? kExitDone : kExitFailed;
}

Command live_command() {
  const auto arguments = std::make_shared<LiveArguments>();
  LiveRequest& request = arguments->request;
  return {
      "live",
      "Run on the robot's devices, until Ctrl-C",
      {{"--rig", "The file that describes the robot and its devices", &arguments->rig, Need::required, "RIG"},
       {"--out", "The folder for the results", &request.out, Need::required, "DIR"},
       {"--seconds", "Stop after this time; 0 for never", &arguments->seconds, Need::optional, "N"},
       {"--record", "Record the samples, for run and for ROS 2 tools", &request.record, Need::optional,
        "FILE.mcap"},
       {"--json", "Write each state to standard output as a line of JSON", &arguments->json},
       {"--mavlink", "Send MAVLink 2 to udp:HOST:PORT, or to a port as in /dev/ttyTHS1:921600",
        &request.mavlink, Need::optional, "TO"},
       {"--mavlink-system", "The vehicle's MAVLink id", &request.mavlink_system, Need::optional, "ID"},
       backend_argument(&arguments->backend),
       overrides_argument(&arguments->overrides),
       {"--learnt", "Start from the values in an earlier summary.json", &arguments->learnt, Need::optional,
        "FILE"}},
      [arguments] { return live(*arguments); }};
}

Command doctor_command() {
  const auto rig = std::make_shared<std::string>();
  const auto overrides = std::make_shared<std::vector<std::string>>();
  return {
      "doctor",
      "List back ends, devices, formats and permissions",
      {{"--rig", "Also open this rig's devices, and measure their rates", rig.get(), Need::optional, "RIG"},
       overrides_argument(overrides.get())},
      [rig, overrides] { return examine_machine(*rig, *overrides) ? kExitDone : kExitFailed; }};
}

}  // namespace

std::vector<Command> live_commands() { return {live_command(), doctor_command()}; }

}  // namespace treadlight
