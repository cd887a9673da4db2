#pragma once

#include <memory>
#include <string>
#include <vector>

#include "capture/logs/stream.h"

namespace treadlight {

/// The samples of all of a rig's sensors, in the order in which the Odometer is to get them.
class SampleSource {
 public:
  virtual ~SampleSource() = default;

  /// False at the end. A picture is kept in `frame`, and may be left packed there. Throws Error.
  virtual bool next(Sample& sample, Frame& frame) = 0;

  virtual double fraction_read() const = 0;
  virtual std::vector<SkippedByReason> skipped() const = 0;
  virtual std::vector<std::string> warnings() const = 0;
};

/// Reads each sensor's source, and merges them by time. Throws Error.
std::unique_ptr<SampleSource> open_merged_log(const std::string& log, const Rig& rig);

}  // namespace treadlight
