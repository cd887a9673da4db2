#pragma once

namespace treadlight {

/// One place that a front end has followed, in the pixels of the camera's own picture. For showing to people.
struct FrameMatch {
  float key_x_px = 0;  ///< where it was in the key frame
  float key_y_px = 0;
  float now_x_px = 0;
  float now_y_px = 0;
  bool agreed = false;  ///< with the motion that was found
};

}  // namespace treadlight
