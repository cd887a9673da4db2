#include "host/vision/sight.h"

#include <algorithm>
#include <cmath>

#include "host/vision/front_end.h"

namespace treadlight {

Sight::Sight(const Sensor& camera, Size size)
    : lens_(camera.camera.intrinsics),
      mounted_from_optical_(treadlight::mounted_from_optical(camera.mount)),
      size_(size),
      focal_px_((camera.camera.intrinsics.fx + camera.camera.intrinsics.fy) / 2),
      height_m_(camera.mount.xyz_m[2]),
      readout_s_(camera.camera.readout_s),
      mask_(camera.camera.mask) {}

std::optional<Eigen::Vector2d> Sight::project(const Eigen::Vector3d& ray) const {
  return lens_.project(mounted_from_optical_.transpose() * ray);
}

std::optional<Eigen::Vector3d> Sight::unproject(const Eigen::Vector2d& pixel) const {
  const auto ray = lens_.unproject(pixel);
  if (!ray) return std::nullopt;
  return mounted_from_optical_ * *ray;
}

void Sight::add_match(const Eigen::Vector3d& key_ray, const Eigen::Vector3d& now_ray, bool agreed,
                      std::vector<FrameMatch>& matches) const {
  const auto key_px = project(key_ray);
  const auto now_px = project(now_ray);
  if (key_px && now_px) matches.push_back(frame_match(*key_px, *now_px, agreed));
}

bool Sight::shows(const Eigen::Vector2d& pixel) const {
  if (!(pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() <= size_.width - 1 && pixel.y() <= size_.height - 1)) {
    return false;
  }
  return mask_.pixels.empty() ||
         mask_.pixels[std::lround(pixel.y()) * mask_.width + std::lround(pixel.x())] >= kNeutralGrey;
}

bool Sight::sees(const Eigen::Vector3d& ray) const {
  const auto pixel = project(ray);
  return pixel && shows(*pixel);
}

std::vector<Eigen::Vector3d> Sight::sample_rays() const {
  constexpr int kSteps = 48;
  std::vector<Eigen::Vector3d> rays;
  for (int row = 0; row <= kSteps; ++row) {
    for (int column = 0; column <= kSteps; ++column) {
      const Eigen::Vector2d pixel((size_.width - 1.0) * column / kSteps, (size_.height - 1.0) * row / kSteps);
      const auto ray = unproject(pixel);
      if (ray && shows(pixel)) rays.push_back(*ray);
    }
  }
  return rays;
}

Eigen::Vector3d Sight::heading() const {
  const Eigen::Vector3d view = mounted_from_optical_.col(2);
  const Eigen::Vector3d along = view.head<2>().norm() > 0.3 ? view : -mounted_from_optical_.col(1).eval();
  return Eigen::Vector3d(along.x(), along.y(), 0).normalized();
}

double Sight::delay_s(const Eigen::Vector3d& ray) const {
  const auto pixel = rolling_shutter() ? project(ray) : std::nullopt;
  if (!pixel) return 0;
  return readout_s_ * std::clamp(pixel->y() / std::max(size_.height - 1, 1) - 0.5, -2.0, 2.0);
}

}  // namespace treadlight
