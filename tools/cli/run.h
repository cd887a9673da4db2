#pragma once

#include <string>
#include <vector>

#include "tools/cli/run_summary.h"
#include "treadlight/odometer.h"

namespace treadlight {

class LogReader;
class OdometerCore;

struct RunRequest {
  std::string log;
  std::string rig;
  std::string out;
  BackendChoice backend = BackendChoice::automatic;
  int threads = 2;
  std::vector<std::string> overrides{};  ///< each "a.b.c=value"
  std::string learnt{};                  ///< an earlier summary.json, or empty
};

/// Replays a log through an Odometer, writes the outputs, and prints warnings and a summary.
/// Throws Error for bad input. After any failure, earlier outputs are as they were.
RunSummary run_log(const RunRequest& request);

/// Pushes the sample that `reader` has just given. An Error gains the sample's place in `log`.
std::optional<State> push_from_log(OdometerCore& odometer, const Sample& sample, const LogReader& reader,
                                   const std::string& log);

}  // namespace treadlight
