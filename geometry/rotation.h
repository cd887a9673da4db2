#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <cmath>

#include "treadlight/rig.h"

namespace treadlight {

constexpr double kPi = 3.14159265358979323846;
constexpr double kRadPerDeg = kPi / 180;

inline Eigen::Vector3d to_eigen(const Vector3& v) { return {v[0], v[1], v[2]}; }
inline Vector3 to_array(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

/// The matrix for which cross_matrix(a) * b is a x b.
inline Eigen::Matrix3d cross_matrix(const Eigen::Vector3d& v) {
  Eigen::Matrix3d m;
  m << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
  return m;
}

inline Eigen::Matrix3d rotation_from_vector(const Eigen::Vector3d& turn_rad) {
  const double angle_rad = turn_rad.norm();
  const double half_sinc = angle_rad < 1e-8 ? 0.5 : std::sin(angle_rad / 2) / angle_rad;
  const Eigen::Vector3d v = half_sinc * turn_rad;
  return Eigen::Quaterniond(std::cos(angle_rad / 2), v.x(), v.y(), v.z()).toRotationMatrix();
}

inline Eigen::Vector3d vector_from_rotation(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

/// Roll about x, then pitch about y, then yaw about z, all fixed axes.
inline Eigen::Matrix3d rotation_from_rpy(const Eigen::Vector3d& rpy_rad) {
  return rotation_from_vector({0, 0, rpy_rad.z()}) * rotation_from_vector({0, rpy_rad.y(), 0}) *
         rotation_from_vector({rpy_rad.x(), 0, 0});
}

inline double yaw_of(const Eigen::Matrix3d& rotation) { return std::atan2(rotation(1, 0), rotation(0, 0)); }

inline Eigen::Matrix3d body_from_sensor(const Mount& mount) {
  return rotation_from_rpy(to_eigen(mount.rpy_deg) * kRadPerDeg);
}

}  // namespace treadlight
