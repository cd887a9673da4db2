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
constexpr double kMostPixels = 336 * 252;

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

}  // namespace

TopView make_top_view(const Sight& sight) {
  const Eigen::Vector3d down = -sight.heading();
  const Eigen::Vector3d right = Eigen::Vector3d::UnitZ().cross(down);
  Eigen::AlignedBox2d box;
  std::vector<double> footprints;
  for (const Eigen::Vector3d& ray : sight.sample_rays()) {
    if (-ray.z() < std::sin(kLeastDepressionRad)) continue;
    const Eigen::Vector3d ground = ray / -ray.z();
    box.extend(Eigen::Vector2d(ground.dot(right), ground.dot(down)));
    footprints.push_back(footprint_heights(sight, ground));
  }
  TopView view;
  if (footprints.empty()) return view;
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
