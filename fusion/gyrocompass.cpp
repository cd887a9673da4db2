#include "fusion/gyrocompass.h"

#include <algorithm>
#include <cmath>

#include "fusion/planet.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr std::size_t kLeastPoints = 20;
constexpr double kMostSigmaRad = 10 * kRadPerDeg;
constexpr double kLeastSigmaRad = 0.02 * kRadPerDeg;

/// Rows: the part of x that is square to `up`, the third axis, and `up`.
Eigen::Matrix3d axes_about(const Vector3d& up) {
  const Vector3d z = up.normalized();
  const Vector3d x = (Vector3d::UnitX() - z.x() * z).normalized();
  Eigen::Matrix3d axes;
  axes << x.transpose(), z.cross(x).transpose(), z.transpose();
  return axes;
}

}  // namespace

void Gyrocompass::Point::add(const Point& other, double weight) {
  felt_m_s += weight * other.felt_m_s;
  due_s += weight * other.due_s;
  time_s += weight * other.time_s;
}

Gyrocompass::Gyrocompass(const Site& site) : least_sigma_rad_(kMostSigmaRad) {
  if (!site.latitude_deg) return;
  const double latitude_rad = *site.latitude_deg * kRadPerDeg;
  spin_rad_s_ =
      constants_of(site.planet).spin_rad_s * Vector3d(std::cos(latitude_rad), 0, std::sin(latitude_rad));
}

void Gyrocompass::restart(const Eigen::Matrix3d& odom_from_body, double heading_sigma_rad) {
  frozen_from_body_ = odom_from_body;
  heading_sigma_rad_ = heading_sigma_rad;
  now_ = block_ = {};
  block_s_ = 0;
  spacing_s_ = 1;
  count_ = 0;
}

void Gyrocompass::add(const Vector3d& rate_rad_s, const Vector3d& force_m_s2, double interval_s) {
  if (spin_rad_s_.x() == 0) return;
  const Eigen::Matrix3d half_turn = rotation_from_vector(rate_rad_s * interval_s / 2);
  const Vector3d up = rotation_from_vector(spin_rad_s_ * (now_.time_s + interval_s / 2)).col(2);
  now_.add({frozen_from_body_ * half_turn * force_m_s2, up, 1}, interval_s);
  frozen_from_body_ = frozen_from_body_ * half_turn * half_turn;
  block_.add(now_, interval_s);
  block_s_ += interval_s;
  if (block_s_ < spacing_s_) return;

  keep_block();
  const std::optional<North> found = align();
  // The misfit is itself noisy, so a longer halt is preferred unless it fits clearly worse.
  if (found && found->sigma_rad < std::min(3 * least_sigma_rad_, kMostSigmaRad)) {
    north_ = found;
    least_sigma_rad_ = std::min(least_sigma_rad_, found->sigma_rad);
  }
}

void Gyrocompass::keep_block() {
  Point& mean = points_[count_++] = {};
  mean.add(block_, 1 / block_s_);
  block_ = {};
  block_s_ = 0;
  if (count_ < points_.size()) return;
  count_ /= 2;
  spacing_s_ *= 2;
  for (std::size_t i = 0; i < count_; ++i) {
    Point merged;
    merged.add(points_[2 * i], 0.5);
    merged.add(points_[2 * i + 1], 0.5);
    points_[i] = merged;
  }
}

std::optional<Gyrocompass::North> Gyrocompass::align() const {
  if (count_ < kLeastPoints) return std::nullopt;
  // Each integral runs nearly straight up. The straight parts are matched first, and then the bends.
  Point mean;
  for (std::size_t i = 0; i < count_; ++i) mean.add(points_[i], 1.0 / count_);
  Point trend;
  for (std::size_t i = 0; i < count_; ++i) trend.add(points_[i], points_[i].time_s - mean.time_s);
  const Eigen::Matrix3d level_from_felt = axes_about(trend.felt_m_s);
  const Eigen::Matrix3d level_from_due = axes_about(trend.due_s);
  const double gravity_m_s2 = trend.felt_m_s.norm() / trend.due_s.norm();

  double along = 0;
  double across = 0;
  double felt_squares = 0;
  double due_squares = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    const Vector3d felt = level_from_felt * (points_[i].felt_m_s - mean.felt_m_s) / gravity_m_s2;
    const Vector3d due = level_from_due * (points_[i].due_s - mean.due_s);
    along += felt.x() * due.x() + felt.y() * due.y();
    across += felt.x() * due.y() - felt.y() * due.x();
    felt_squares += felt.head<2>().squaredNorm();
    due_squares += due.head<2>().squaredNorm();
  }
  // What bends the integral too much or too little could as well have bent it aside, which no fit shows.
  const double misfit = (felt_squares + due_squares - 2 * std::hypot(along, across)) / due_squares;
  if (!std::isfinite(misfit)) return std::nullopt;
  const Eigen::Matrix3d compass_from_odom =
      level_from_due.transpose() * rotation_from_vector({0, 0, std::atan2(across, along)}) * level_from_felt;
  const double heading_rad = -yaw_of(compass_from_odom);
  return North{heading_rad < 0 ? heading_rad + 2 * kPi : heading_rad,
               std::hypot(2 * std::sqrt(std::max(misfit, 0.0)), kLeastSigmaRad, heading_sigma_rad_)};
}

Vector3d Gyrocompass::spin_in_odom_rad_s() const {
  if (!north_) return {0, 0, spin_rad_s_.z()};
  return rotation_from_vector({0, 0, north_->start_heading_rad}) * spin_rad_s_;
}

void Gyrocompass::report(Learnt& learnt) const {
  if (north_) {
    learnt["start_heading_deg"] = {north_->start_heading_rad / kRadPerDeg, north_->sigma_rad / kRadPerDeg};
  }
}

}  // namespace treadlight
