#pragma once

#include <memory>
#include <string>

#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

/// Writes samples to an MCAP file, from which LogReader gives the same ones again in the same order.
/// Use one object from one thread at a time. Every call may wait for the disk.
///
/// A write that fails throws std::runtime_error. What was written before stays readable, and later calls do
/// nothing.
class Recorder {
 public:
  /// Makes the folder if need be. Throws Error if the file cannot be made, or is there already.
  Recorder(const std::string& path, const Rig& rig);
  ~Recorder();  ///< finishes the file, in silence

  /// `sample` is as the Odometer gets it, with the rig's `time_offset_s` added. Its pixels are copied.
  void add(const Sample& sample);

  /// Hands all samples to the kernel, so that they outlast the process. add() does so four times a second.
  /// Call it when no sample has come for a while.
  void flush();

  /// Adds the index and closes the file.
  void finish();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
