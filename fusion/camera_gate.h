#pragma once

#include "fusion/belief.h"
#include "fusion/calibration.h"

namespace treadlight {

enum class Agreement { good, none };

/// Widens the noise of a camera's evidence in each part (travel, tilt, heading) that surprises the filter
/// by more than the other sensors' own faults explain, so that a wild frame has next to no effect.
/// `span_s` is the time over which such faults add up, and `unchecked_s` that since the last good frame.
Agreement weigh(const Belief& belief, Evidence& evidence, const Circumstances& now, double span_s, double unchecked_s);

}  // namespace treadlight
