#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

#include "host/vision/sight.h"

namespace treadlight {

/// The picture that a camera at the same place would take looking straight down, with no distortion.
/// In it a planar motion is a turn and a shift, whatever the mount. Lengths on the ground are in camera
/// heights, so the ray of a pixel is (x, y, -1) in mounted axes.
struct TopView {
  Size size;
  int level = 0;  ///< of the frame's pyramid, with about the same pixel size
  double px_per_height = 0;
  Eigen::Matrix3d ray_from_pixel;
  Eigen::Matrix3d pixel_from_ray;
  Eigen::Vector3d optical_axis;
  double unbent_radius2 = 0;  ///< see `bend_px`

  Eigen::Vector3d ray(const Eigen::Vector2d& pixel) const { return ray_from_pixel * pixel.homogeneous(); }
  Eigen::Vector2d pixel(const Eigen::Vector3d& ray) const { return (pixel_from_ray * ray).hnormalized(); }
  Eigen::Vector2d centre_px() const { return {(size.width - 1) / 2.0, (size.height - 1) / 2.0}; }

  /// How a pixel moves for each unit by which the calibration's k1 is off. A calibration has the picture's
  /// overall size right even so, which leaves one circle about the axis in its place.
  Eigen::Vector2d bend_px(const Eigen::Vector2d& pixel) const;
};

/// Covers the ground that the camera sees steeply enough. The size is zero if there is none.
TopView make_top_view(const Sight& sight);

}  // namespace treadlight
