#pragma once

#include <cstdint>
#include <memory>

#include "tools/check/finding.h"
#include "tools/check/stream_clock.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

struct Observation;

/// Watches a log go by, and says what is wrong with it or with the rig. Stamps are checked throughout;
/// motion, in the liveliest two minutes, so memory and time do not grow with the log.
class Checker {
 public:
  /// The rig must be one that an Odometer takes, and must outlive this.
  explicit Checker(const Rig& rig);
  ~Checker();

  /// Every sample, good or bad. Pictures are not looked at.
  void add(const Sample& sample);

  /// What a camera's role made of each frame, in order.
  void add(std::size_t sensor, CameraRole role, std::int64_t time_ns, const Observation& observation);

  /// Faults first. Call it once, after the last sample: it uses up the motion that was kept.
  Findings finish();

  const StreamClock& clock(std::size_t sensor) const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
