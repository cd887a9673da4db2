#pragma once

#include <string>
#include <vector>

#include "tools/cli/trajectory_files.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// Wall-clock seconds. Reading overlaps the rest when it has a thread of its own.
struct StageTimes {
  double read_s = 0;
  double cameras_s = 0;        ///< in Odometer::push, for frames
  double other_sensors_s = 0;  ///< in Odometer::push, for all else
  double report_s = 0;         ///< the checks, wheels alone, the truth and the page
  double write_s = 0;
  double total_s = 0;
};

/// All that a run says about itself.
struct RunSummary {
  std::vector<std::string> sensor_names;
  Summary odometer;  ///< its drops include what the readers skipped
  TrajectoryTotals trajectory;
  std::string against_truth;  ///< a sentence or two; empty without a truth
  StageTimes times;
  std::vector<std::string> warnings;
  std::vector<std::string> guesses;  ///< in a rig that was made from the log
};

/// A few lines for the terminal.
std::string summary_text(const RunSummary& summary);

/// "3 damaged row, 1 late", or empty.
std::string counts_text(const std::map<std::string, std::int64_t>& by_reason);

}  // namespace treadlight
