#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "host/kernels/kernel_types.h"
#include "host/vision/frame_match.h"
#include "host/vision/lens.h"

namespace treadlight {

/// What a mounted camera sees. Rays are in mounted axes, and pixels are the frame's own.
class Sight {
 public:
  Sight(const Sensor& camera, Size size);

  /// Where the lens puts a ray, which may be outside the picture.
  std::optional<Eigen::Vector2d> project(const Eigen::Vector3d& ray) const;
  std::optional<Eigen::Vector3d> unproject(const Eigen::Vector2d& pixel) const;

  /// Appends a match between two rays, if the lens shows both.
  void add_match(const Eigen::Vector3d& key_ray, const Eigen::Vector3d& now_ray, bool agreed,
                 std::vector<FrameMatch>& matches) const;

  /// Inside the picture and not masked.
  bool shows(const Eigen::Vector2d& pixel) const;
  bool sees(const Eigen::Vector3d& ray) const;

  /// Unit rays through an even grid over the picture, its edges included and its masked parts left out.
  std::vector<Eigen::Vector3d> sample_rays() const;

  /// The direction of view, made level. For a camera that looks down, it is the top of the picture.
  Eigen::Vector3d heading() const;

  /// How long after the frame's stamp the row of this ray was exposed.
  double delay_s(const Eigen::Vector3d& ray) const;

  Size size() const { return size_; }
  double focal_px() const { return focal_px_; }
  double height_m() const { return height_m_; }
  bool rolling_shutter() const { return readout_s_ != 0; }
  const Eigen::Matrix3d& mounted_from_optical() const { return mounted_from_optical_; }

 private:
  Lens lens_;
  Eigen::Matrix3d mounted_from_optical_;
  Size size_;
  double focal_px_;
  double height_m_;
  double readout_s_;
  GreyImage mask_;
};

}  // namespace treadlight
