#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>

#include "treadlight/rig.h"

namespace treadlight {

/// Maps between pixels and rays in optical axes: x right, y down, z along the view.
class Lens {
 public:
  explicit Lens(const Intrinsics& intrinsics);

  /// Empty for a ray outside the cone in which the distortion polynomial still grows; beyond it the
  /// polynomial folds back and would put far-off rays inside the picture.
  std::optional<Eigen::Vector2d> project(const Eigen::Vector3d& ray) const;

  /// A unit ray; empty for a pixel that no ray in that cone reaches.
  std::optional<Eigen::Vector3d> unproject(const Eigen::Vector2d& pixel) const;

 private:
  /// Distances from the axis are tangents for a pinhole and angles for a fisheye.
  double radial_gain(double radius_squared) const;
  Eigen::Vector2d distort(const Eigen::Vector2d& ideal) const;

  Eigen::Vector2d focal_px_;
  Eigen::Vector2d centre_px_;
  bool fisheye_;
  std::array<double, 8> k_{};
  double max_radius_ = 0;
};

/// For the nominal mount: turns a ray in optical axes into the body's axes.
Eigen::Matrix3d mounted_from_optical(const Mount& mount);

}  // namespace treadlight
