#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <vector>

#include "host/kernels/backend.h"
#include "host/vision/sight.h"

namespace treadlight {

/// Redraws frames in another projection: the ground plane, a sphere, or a pinhole without distortion.
class Resampler {
 public:
  using RayOfPixel = std::function<Eigen::Vector3d(int x, int y)>;

  /// Reads the frame's pyramid at `level`.
  Resampler(Backend& backend, const Sight& sight, int level, Size size, const RayOfPixel& ray_of_pixel);

  void draw(const Pyramid& frame, Image& picture) const;

  Size size() const { return size_; }
  int level() const { return level_; }

  /// White where the camera sees the pixel's ray.
  GreyImage seen() const { return {size_.width, size_.height, seen_}; }

  /// Whether the camera sees all of `area`.
  bool sees(const Rect& area) const;

 private:
  Backend& backend_;
  int level_;
  Size size_;
  std::vector<std::uint8_t> seen_;
  std::vector<int> seen_before_;  ///< summed-area table
  std::unique_ptr<RemapTable> table_;
};

/// The coarsest pyramid level whose pixels are not much larger than `frame_px` of the frame's own.
int level_for(double frame_px);

Homography to_homography(const Eigen::Matrix3d& matrix);

}  // namespace treadlight
