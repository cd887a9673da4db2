#pragma once

#include <Eigen/Core>
#include <optional>

#include "host/vision/sight.h"

namespace treadlight {

/// A picture by azimuth and elevation about the body's z. In it a turn is a pure sideways shift, and a
/// thing keeps its size wherever in the frame it is.
struct SphereView {
  Size size;
  int level = 0;  ///< of the frame's pyramid, with about the same pixel size
  double px_per_rad = 0;
  double middle_azimuth_rad = 0;  ///< of the middle column; azimuth grows to the left
  double top_elevation_rad = 0;

  Eigen::Vector3d ray(const Eigen::Vector2d& pixel) const;
  Eigen::Vector2d pixel(const Eigen::Vector3d& ray) const;
};

/// A band along the horizon, as wide as the camera sees it. Empty if it sees too little of it.
std::optional<SphereView> make_horizon_band(const Sight& sight);

/// The whole picture, a few dozen pixels wide.
SphereView make_thumbnail(const Sight& sight);

}  // namespace treadlight
