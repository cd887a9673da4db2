#pragma once

#include "fusion/belief.h"
#include "fusion/calibration.h"

namespace treadlight {

enum class Agreement {
  good,
  strained,  ///< more than noise explains: this frame or another sensor is at fault
  none       ///< more than the others' faults could explain
};

/// Judges a camera's travel and heading against the other sensors, allowing for their own faults. A tilt
/// that surprises the filter only has its noise widened.
/// `span_s` is the time over which such faults add up, and `unchecked_s` that since the last good frame.
Agreement weigh(const Belief& belief, Evidence& evidence, const Circumstances& now, double span_s,
                double unchecked_s);

}  // namespace treadlight
