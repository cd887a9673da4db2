#include "host/vision/ground/top_view.h"

#include <cmath>
#include <vector>

#include "geometry/rotation.h"
#include "host/vision/match.h"
#include "host/vision/resampler.h"

namespace treadlight {
namespace {

// Flatter rays give blurred, distant ground that is seldom in the robot's own plane.
constexpr double kLeastDepressionRad = 24 * kRadPerDeg;
// More pixels than this add time but next to no accuracy.
constexpr double kMostPixels = 352 * 272;
// Bilinear sampling displaces fine texture by up to 0.03 px, depending on where between two pixels it falls.
// With the two grids in line, that forms a fixed moire which reads as a steady turn and climb. Skewed by
// this much, it averages out within each patch.
constexpr double kSkewRad = 6 * kRadPerDeg;

/// The side of a square of ground that covers as much of the frame as one pixel does.
double footprint_heights(const Sight& sight, const Eigen::Vector3d& ground) {
  constexpr double kStep = 1e-4;
  const auto here = sight.project(ground);
  const auto ahead = sight.project(ground + kStep * Eigen::Vector3d::UnitX());
  const auto left = sight.project(ground + kStep * Eigen::Vector3d::UnitY());
  if (!here || !ahead || !left) return 1;
  Eigen::Matrix2d stretch;
  stretch << *ahead - *here, *left - *here;
  return kStep / std::sqrt(std::abs(stretch.determinant()) + 1e-30);
}

/// The squared tangent of the angle from the axis, bounded for the rim of a fisheye.
double radius2(const Eigen::Vector3d& axis, const Eigen::Vector3d& ray) {
  const double depth = axis.dot(ray);
  return ray.squaredNorm() / std::max(depth * depth, ray.squaredNorm() / 3) - 1;
}

}  // namespace

Eigen::Vector2d TopView::bend_px(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector3d ground = ray(pixel);
  const Eigen::Vector3d outward = pixel_from_ray * (ground - optical_axis * optical_axis.dot(ground));
  return (radius2(optical_axis, ground) - unbent_radius2) * (outward.head<2>() - pixel * outward.z());
}

TopView make_top_view(const Sight& sight) {
  const Eigen::Vector3d down = rotation_from_vector({0, 0, kSkewRad}) * -sight.heading();
  const Eigen::Vector3d right = Eigen::Vector3d::UnitZ().cross(down);
  Eigen::AlignedBox2d box;
  std::vector<double> footprints;
  TopView view;
  view.optical_axis = sight.mounted_from_optical().col(2);
  double radius2_sum = 0;
  for (const Eigen::Vector3d& ray : sight.sample_rays()) {
    radius2_sum += radius2(view.optical_axis, ray);
    view.unbent_radius2 += std::pow(radius2(view.optical_axis, ray), 2);
    if (-ray.z() < std::sin(kLeastDepressionRad)) continue;
    const Eigen::Vector3d ground = ray / -ray.z();
    box.extend(Eigen::Vector2d(ground.dot(right), ground.dot(down)));
    footprints.push_back(footprint_heights(sight, ground));
  }
  if (footprints.empty()) return view;
  view.unbent_radius2 /= radius2_sum;
  const double frame_step = median(footprints);
  const double step = std::max(frame_step, std::sqrt(box.volume() / kMostPixels));
  view.size = {static_cast<int>(box.sizes().x() / step) + 1, static_cast<int>(box.sizes().y() / step) + 1};
  view.level = level_for(step / frame_step);
  view.px_per_height = 1 / step;
  view.ray_from_pixel << step * right, step * down,
      box.min().x() * right + box.min().y() * down - Eigen::Vector3d::UnitZ();
  view.pixel_from_ray = view.ray_from_pixel.inverse();
  return view;
}

}  // namespace treadlight
