#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/report/sample_frames.h"
#include "tools/report/trace.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// The counts and the learnt values at one moment of the run.
struct Snapshot {
  struct Counts {
    std::int64_t used = 0;
    std::int64_t dropped = 0;
  };

  std::int64_t time_ns = 0;
  std::vector<Counts> sensors;
  std::vector<LearntValue> learnt;  ///< in the order of Report::learnt_names; later names may be missing
};

struct StreamFacts {
  double period_s = 0;  ///< zero if it is not known
  double longest_gap_s = 0;
};

struct Stage {
  std::string name;
  double seconds = 0;
};

/// All that the page shows.
struct Report {
  const Rig& rig;
  const Summary& summary;
  const std::vector<TracePoint>& points;
  const std::vector<Thinned<SensorPoint>>& sensor_points;
  const std::vector<Snapshot>& snapshots;
  const std::vector<std::string>& learnt_names;
  std::string title{};
  std::vector<std::string> warnings{};
  bool has_fault = false;              ///< one of the warnings is a fault of the rig or the data
  std::vector<StreamFacts> streams{};  ///< in the order of Rig::sensors
  std::vector<const SampleFrame*> frames{};
  std::vector<Stage> stages{};
  double total_s = 0;
};

/// One self-contained page. The line that starts with `<section id="timing"` is the only one that differs
/// between two runs of the same log.
std::string report_html(const Report& report);

}  // namespace treadlight
