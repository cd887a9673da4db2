#include "host/vision/lens.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {

Lens::Lens(const Intrinsics& intrinsics)
    : focal_px_(intrinsics.fx, intrinsics.fy),
      centre_px_(intrinsics.cx, intrinsics.cy),
      fisheye_(intrinsics.model == LensModel::equidistant) {
  std::copy_n(intrinsics.distortion.begin(), std::min(intrinsics.distortion.size(), k_.size()), k_.begin());
  const double widest_rad = (fisheye_ ? 170 : 87) * kRadPerDeg;
  double reached = 0;
  for (int step = 1; step <= 1000; ++step) {
    const double angle_rad = widest_rad * step / 1000;
    const double radius = fisheye_ ? angle_rad : std::tan(angle_rad);
    const double distorted = radius * radial_gain(radius * radius);
    if (!(distorted > reached)) break;
    reached = distorted;
    max_radius_ = radius;
  }
}

double Lens::radial_gain(double radius_squared) const {
  const double s = radius_squared;
  if (fisheye_) return 1 + s * (k_[0] + s * (k_[1] + s * (k_[2] + s * k_[3])));
  return (1 + s * (k_[0] + s * (k_[1] + s * k_[4]))) / (1 + s * (k_[5] + s * (k_[6] + s * k_[7])));
}

Eigen::Vector2d Lens::distort(const Eigen::Vector2d& ideal) const {
  const double s = ideal.squaredNorm();
  Eigen::Vector2d distorted = ideal * radial_gain(s);
  if (!fisheye_) {
    const double x = ideal.x();
    const double y = ideal.y();
    distorted.x() += 2 * k_[2] * x * y + k_[3] * (s + 2 * x * x);
    distorted.y() += k_[2] * (s + 2 * y * y) + 2 * k_[3] * x * y;
  }
  return distorted;
}

std::optional<Eigen::Vector2d> Lens::project(const Eigen::Vector3d& ray) const {
  const double off_axis = ray.head<2>().norm();
  if (ray.z() <= 0 && !(fisheye_ && off_axis > 0)) return std::nullopt;
  const double scale = fisheye_ && off_axis > 0 ? std::atan2(off_axis, ray.z()) / off_axis : 1 / ray.z();
  if (!(scale * off_axis <= max_radius_)) return std::nullopt;
  return centre_px_ + focal_px_.cwiseProduct(distort(scale * ray.head<2>()));
}

std::optional<Eigen::Vector3d> Lens::unproject(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d wanted = (pixel - centre_px_).cwiseQuotient(focal_px_);
  Eigen::Vector2d ideal = wanted;
  // Newton's method, kept inside the cone. Its Jacobian only steers, so differences will do.
  constexpr double kStep = 1e-7;
  for (int iteration = 0; iteration < 30; ++iteration) {
    if (ideal.norm() > max_radius_) ideal *= 0.95 * max_radius_ / ideal.norm();
    const Eigen::Vector2d reached = distort(ideal);
    const Eigen::Vector2d miss = wanted - reached;
    if (miss.squaredNorm() < 1e-20) {
      const double radius = ideal.norm();
      if (!fisheye_ || radius == 0) return Eigen::Vector3d(ideal.x(), ideal.y(), 1).normalized();
      const Eigen::Vector2d across = ideal * std::sin(radius) / radius;
      return Eigen::Vector3d(across.x(), across.y(), std::cos(radius));
    }
    Eigen::Matrix2d slope;
    slope << distort(ideal + Eigen::Vector2d(kStep, 0)) - reached,
        distort(ideal + Eigen::Vector2d(0, kStep)) - reached;
    ideal += (slope / kStep).inverse() * miss;
  }
  return std::nullopt;
}

Eigen::Matrix3d mounted_from_optical(const Mount& mount) {
  Eigen::Matrix3d sensor_from_optical;
  sensor_from_optical << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  return body_from_sensor(mount) * sensor_from_optical;
}

}  // namespace treadlight
