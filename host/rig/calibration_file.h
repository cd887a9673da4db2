#pragma once

#include <string>

#include "treadlight/rig.h"

namespace treadlight {

/// The intrinsics in a KITTI calib.txt or calib_cam_to_cam.txt. These hold four cameras: `source` picks one
/// by its folder's name, such as "image_2" or "image_02/data", and any other source gets the first. Throws
/// Error.
Intrinsics read_calibration_file(const std::string& path, const std::string& source);

}  // namespace treadlight
