#include "host/vision/forward/sphere_view.h"

#include <Eigen/Geometry>
#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/resampler.h"

namespace treadlight {
namespace {

Eigen::Vector2d angles_rad(const Eigen::Vector3d& ray, double middle_azimuth_rad) {
  return {std::remainder(std::atan2(ray.y(), ray.x()) - middle_azimuth_rad, 2 * kPi),
          std::atan2(ray.z(), ray.head<2>().norm())};
}

double heading_rad(const Sight& sight) { return std::atan2(sight.heading().y(), sight.heading().x()); }

/// Azimuths, from the camera's heading, and elevations of what it sees between two elevations.
Eigen::AlignedBox2d seen_angles_rad(const Sight& sight, double lowest_rad, double highest_rad) {
  Eigen::AlignedBox2d box;
  for (const Eigen::Vector3d& ray : sight.sample_rays()) {
    const Eigen::Vector2d angles = angles_rad(ray, heading_rad(sight));
    if (angles.y() >= lowest_rad && angles.y() <= highest_rad) box.extend(angles);
  }
  return box;
}

SphereView view_of(const Sight& sight, const Eigen::AlignedBox2d& box_rad, double px_per_rad) {
  const Eigen::Vector2d size_px = box_rad.sizes() * px_per_rad;
  return {{static_cast<int>(size_px.x()) + 1, static_cast<int>(size_px.y()) + 1},
          level_for(sight.focal_px() / px_per_rad),
          px_per_rad,
          heading_rad(sight) + box_rad.center().x(),
          box_rad.max().y()};
}

}  // namespace

Eigen::Vector3d SphereView::ray(const Eigen::Vector2d& pixel) const {
  const double azimuth_rad = middle_azimuth_rad + ((size.width - 1) / 2.0 - pixel.x()) / px_per_rad;
  const double elevation_rad = top_elevation_rad - pixel.y() / px_per_rad;
  const double level_part = std::cos(elevation_rad);
  return {level_part * std::cos(azimuth_rad), level_part * std::sin(azimuth_rad), std::sin(elevation_rad)};
}

Eigen::Vector2d SphereView::pixel(const Eigen::Vector3d& ray) const {
  const Eigen::Vector2d angles = angles_rad(ray, middle_azimuth_rad);
  return {(size.width - 1) / 2.0 - angles.x() * px_per_rad, (top_elevation_rad - angles.y()) * px_per_rad};
}

std::optional<SphereView> make_horizon_band(const Sight& sight) {
  constexpr double kMostPxPerRad = 400;
  // What is below the horizon is mostly the near ground.
  const auto box = seen_angles_rad(sight, -6 * kRadPerDeg, 12 * kRadPerDeg);
  if (box.isEmpty()) return std::nullopt;
  const SphereView band = view_of(sight, box, std::min(sight.focal_px(), kMostPxPerRad));
  if (band.size.width < 48 || band.size.height < 12) return std::nullopt;
  return band;
}

SphereView make_thumbnail(const Sight& sight) {
  constexpr double kWidthPx = 95;
  const auto box = seen_angles_rad(sight, -30 * kRadPerDeg, 30 * kRadPerDeg);
  return view_of(sight, box, std::min(kWidthPx / box.sizes().x(), sight.focal_px()));
}

}  // namespace treadlight
