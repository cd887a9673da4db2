#pragma once

#include <memory>
#include <vector>

#include "host/vision/front_end.h"
#include "treadlight/rig.h"

namespace treadlight {

class TileClassifier;

/// Throws Error if pictures of `size` contradict the calibration or the mask.
void check_size(const Sensor& camera, Size size);

/// One front end for each of the camera's roles, in their order. Throws Error if pictures of `size`
/// contradict the calibration or the mask, or if the mount leaves a role nothing to look at.
/// `classifier` is for the side role, and may be null.
std::vector<std::unique_ptr<FrontEnd>> make_front_ends(Backend& backend, const Sensor& camera, Size size,
                                                       const TileClassifier* classifier);

}  // namespace treadlight
