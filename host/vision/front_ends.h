#pragma once

#include <memory>
#include <vector>

#include "host/vision/front_end.h"
#include "treadlight/rig.h"

namespace treadlight {

/// One front end for each of the camera's roles, in their order. Throws Error if pictures of `size`
/// contradict the calibration or the mask, or if the mount leaves a role nothing to look at.
std::vector<std::unique_ptr<FrontEnd>> make_front_ends(Backend& backend, const Sensor& camera, Size size);

}  // namespace treadlight
