#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/vision/frame_match.h"
#include "tools/cli/run_summary.h"
#include "tools/live/console.h"
#include "tools/live/growing_file.h"
#include "tools/live/held_sample.h"

namespace treadlight {

struct Observation;

/// The usual output files of a live run, written on a thread of their own. No `add` ever waits for the disk.
class Journal {
 public:
  static std::vector<std::string> paths(const std::string& folder);

  /// Throws Error.
  Journal(const std::string& folder, const Rig& rig, Console& console);
  ~Journal();

  /// With the state that it led to. Its pixels are not looked at.
  void add_sample(const Sample& sample, const std::optional<State>& state);
  void add_observation(std::size_t sensor, CameraRole role, std::int64_t time_ns,
                       const Observation& observation);

  // These two are for now and then.
  void add_frame(const HeldSample& frame, std::vector<FrameMatch> matches);
  void add_summary(RunSummary summary);

  /// Completes `summary` and the files. False if one lacks something.
  bool finish(RunSummary& summary);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
