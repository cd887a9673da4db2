#pragma once

#include <optional>
#include <vector>

#include "host/vision/side/side_vector.h"

namespace treadlight {

struct PictureRotation {
  double centre_x_px = 0;
  double centre_y_px = 0;
  double rate_rad_s = 0;  ///< from the picture's x towards its y
};

/// The perpendicular bisectors of turning points meet at the centre of the turn. Empty unless enough of them
/// meet at one place inside the picture: those of travel are parallel.
std::optional<PictureRotation> find_rotation(const std::vector<SideVector>& vectors, Size size);

/// Turns each vector's end back about the centre.
void remove_rotation(const PictureRotation& rotation, std::vector<SideVector>& vectors);

}  // namespace treadlight
