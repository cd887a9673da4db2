#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/vision/frame_match.h"
#include "tools/cli/run_summary.h"

namespace treadlight {

class OdometerCore;
class TruthReader;
struct Observation;

/// Watches a run go by, in bounded memory, and makes its report. It reads no clock and writes no file. Use
/// it from one thread at a time.
class RunRecord {
 public:
  /// The rig must be one that an Odometer takes, and must outlive this.
  explicit RunRecord(const Rig& rig);
  ~RunRecord();

  /// The odometer's CameraTap.
  void add(std::size_t sensor, CameraRole role, std::int64_t time_ns, const Observation& observation);

  /// Right after `odometer` has taken `sample` and given `state`. It does the four steps below.
  void add(const Sample& sample, const std::optional<State>& state, const OdometerCore& odometer);

  // The same in parts, for a thread that may not touch the odometer. Snapshots and frames are optional.
  void add(const Sample& sample);  ///< pictures are not looked at
  void add(const State& state);
  void add_snapshot(const Summary& summary);  ///< passed over unless one is due
  void add_frame(std::size_t sensor, const ImageView& picture, const std::vector<FrameMatch>& matches);

  /// Once, after the last sample, with `summary.odometer` filled in. Adds the checks' faults to the
  /// summary's warnings, and says how the run compares with the truth, which may be null.
  void finish(RunSummary& summary, TruthReader* truth = nullptr);

  /// report.html, after finish().
  std::string page(const std::string& title, const RunSummary& summary) const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
