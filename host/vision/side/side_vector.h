#pragma once

#include "treadlight/size.h"

namespace treadlight {

/// One feature's motion, summed over the frames that it has lasted, in the pixels of the camera's picture.
struct SideVector {
  double x_px = 0;  ///< where it starts
  double y_px = 0;
  double dx_px = 0;
  double dy_px = 0;
  double span_s = 0;
  double weight = 0;  ///< of its vote: its age in frames, up to a limit
};

/// What makes a vector comparable between picture sizes.
struct SideOptics {
  Size size;
  double focal_px = 0;
};

}  // namespace treadlight
