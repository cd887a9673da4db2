#pragma once

#include <memory>
#include <string>
#include <vector>

#include "capture/logs/skipped.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

/// The samples of all of a rig's sensors in one sequence, which is the same for any number of threads.
/// Memory does not grow with the log's length.
class LogReader {
 public:
  /// With more than one thread, samples are read ahead, and all threads decode frames. Throws Error.
  LogReader(const std::string& log, const Rig& rig, int threads = 1);
  ~LogReader();

  /// Null at the end. The sample and its pixels last until the next call. Stamps are as the log has them,
  /// strays included. Throws Error if a sensor turns out to have no usable sample at all, except in a
  /// recording.
  const Sample* next();

  /// Where the last frame that next() gave is stored.
  const std::string& frame_place() const;
  double fraction_read() const;

  // These are for after next() has given null.
  std::vector<SkippedByReason> skipped() const;  ///< in the order of Rig::sensors
  std::vector<std::string> warnings() const;     ///< about the log as a whole, such as a bag cut short
  double reading_seconds() const;                ///< spent on reading and decoding, on whichever thread

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
