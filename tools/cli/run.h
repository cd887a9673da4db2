#pragma once

#include <string>
#include <vector>

#include "tools/cli/run_summary.h"
#include "treadlight/odometer.h"

namespace treadlight {

class LogReader;
class OdometerCore;
struct Skipped;

struct RunRequest {
  std::string log;
  std::string rig;  ///< empty to guess one from the log
  std::string out;
  BackendChoice backend = BackendChoice::automatic;
  int threads = 2;
  std::vector<std::string> overrides{};  ///< each "a.b.c=value"
  std::string learnt{};                  ///< an earlier summary.json, or empty
  bool kitti = false;                    ///< also write poses.kitti.txt
  bool mcap = false;                     ///< also write trajectory.mcap
};

/// Replays a log through an Odometer, writes the outputs, and prints warnings and a summary.
/// Throws Error for bad input. After any failure, earlier outputs are as they were.
RunSummary run_log(const RunRequest& request);

/// Says in one line what a reader passed over.
std::string skip_warning(const std::string& owner, const Skipped& skipped);

/// Pushes the sample that `reader` has just given. An Error gains the sample's place in `log`.
std::optional<State> push_from_log(OdometerCore& odometer, const Sample& sample, const LogReader& reader,
                                   const std::string& log);

}  // namespace treadlight
