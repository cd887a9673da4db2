#pragma once

#include "tools/calibrate/motion_fit.h"
#include "tools/calibrate/results.h"

namespace treadlight::calibrate {

/// Puts the fitted knobs in terms of the rig's keys.
void add_motion_results(Hearing& hearing, const MotionFit& fit, Results& results);

}  // namespace treadlight::calibrate
