#pragma once

#include <Eigen/Core>

#include "geometry/camera_motion.h"
#include "host/vision/ground/top_view.h"

namespace treadlight {

/// A camera's motion over a plane, as far as two pictures show it: without scale. The plane holds the
/// points X of the key's mounted axes with normal() . X = -1, which makes the key's height the unit.
struct PlaneMotion {
  Eigen::Matrix3d key_from_now = Eigen::Matrix3d::Identity();
  Eigen::Vector3d shift_heights = Eigen::Vector3d::Zero();
  Eigen::Vector2d slope = Eigen::Vector2d::Zero();
  double bend = 0;  ///< the error in the calibration's k1; see TopView::bend_px

  Eigen::Vector3d normal() const { return {slope.x(), slope.y(), 1}; }
  Eigen::Matrix3d now_from_key_ray() const {
    return key_from_now.transpose() * (Eigen::Matrix3d::Identity() + shift_heights * normal().transpose());
  }
  /// The camera's distance from the plane now, over what it was at the key.
  double height_ratio() const { return 1 + normal().dot(shift_heights); }
};

/// How a rolling shutter bent one frame: the camera's twist while the rows were read.
struct ShutterSweep {
  Eigen::Vector3d velocity_heights_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d rate_rad_s = Eigen::Vector3d::Zero();
};

/// Where a pixel of the top view would be had its row been exposed at the frame's stamp.
Eigen::Vector2d straighten(const Sight& sight, const TopView& view, const ShutterSweep& sweep,
                           const Eigen::Vector2d& pixel);

/// Maps pixels of the key's top view to the present one's, as the frames were really exposed.
Eigen::Matrix3d now_from_key_pixel(const Sight& sight, const TopView& view, const PlaneMotion& motion,
                                   const ShutterSweep& key_sweep, const ShutterSweep& now_sweep);

/// `motion` followed by the turn and shift that carry the present top view's pixels by `moved_px`.
PlaneMotion adjusted(const TopView& view, const PlaneMotion& motion, const Eigen::Isometry2d& moved_px);

}  // namespace treadlight
