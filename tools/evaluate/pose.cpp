#include "tools/evaluate/pose.h"

#include <Eigen/SVD>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Quaterniond;
using Eigen::Vector3d;
using RowMajor3x4 = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;

Quaterniond turn_of(const Pose& pose) {
  const auto [x, y, z, w] = pose.orientation;
  return {w, x, y, z};
}

Pose make_pose(const Vector3d& position_m, const Quaterniond& q) {
  return {to_array(position_m), {q.x(), q.y(), q.z(), q.w()}};
}

Vector3d centre_m(const std::vector<Pose>& poses) {
  Vector3d sum_m = Vector3d::Zero();
  for (const Pose& pose : poses) sum_m += to_eigen(pose.position_m);
  return sum_m / static_cast<double>(poses.size());
}

Eigen::Matrix3d moments_m2(const std::vector<Pose>& from, const std::vector<Pose>& to) {
  const Vector3d from_centre_m = centre_m(from);
  const Vector3d to_centre_m = centre_m(to);
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < from.size(); ++i) {
    moments += (to_eigen(to[i].position_m) - to_centre_m) *
               (to_eigen(from[i].position_m) - from_centre_m).transpose();
  }
  return moments;
}

Pose joining_centres(const Eigen::Matrix3d& rotation, const std::vector<Pose>& from,
                     const std::vector<Pose>& to) {
  return make_pose(centre_m(to) - rotation * centre_m(from), Quaterniond(rotation));
}

}  // namespace

Pose operator*(const Pose& a_from_b, const Pose& b_from_c) {
  return make_pose(to_eigen(a_from_b.position_m) + turn_of(a_from_b) * to_eigen(b_from_c.position_m),
                   turn_of(a_from_b) * turn_of(b_from_c));
}

Pose inverse(const Pose& pose) {
  const Quaterniond back = turn_of(pose).conjugate();
  return make_pose(-(back * to_eigen(pose.position_m)), back);
}

Pose interpolated(const Pose& a, const Pose& b, double share) {
  return make_pose(to_eigen(a.position_m) + share * (to_eigen(b.position_m) - to_eigen(a.position_m)),
                   turn_of(a).slerp(share, turn_of(b)));
}

Pose pose_of(const Mount& mount) {
  return make_pose(to_eigen(mount.xyz_m), Quaterniond(body_from_sensor(mount)));
}

PoseMatrix matrix_of(const Pose& pose) {
  PoseMatrix matrix{};
  Eigen::Map<RowMajor3x4>(matrix.data()) << turn_of(pose).toRotationMatrix(), to_eigen(pose.position_m);
  return matrix;
}

Pose pose_of(const PoseMatrix& matrix) {
  const Eigen::Map<const RowMajor3x4> rows(matrix.data());
  return make_pose(rows.col(3), Quaterniond(Eigen::Matrix3d(rows.leftCols<3>())).normalized());
}

double distance_m(const Pose& a, const Pose& b) {
  return (to_eigen(a.position_m) - to_eigen(b.position_m)).norm();
}

double angle_rad(const Pose& pose) {
  const auto [x, y, z, w] = pose.orientation;
  return 2 * std::atan2(std::hypot(x, y, z), std::abs(w));
}

double heading_rad(const Pose& pose) { return yaw_of(turn_of(pose).toRotationMatrix()); }

// Kabsch's method.
Pose best_fit(const std::vector<Pose>& from, const std::vector<Pose>& to) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(moments_m2(from, to),
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  Eigen::Matrix3d u = svd.matrixU();
  if (u.determinant() * svd.matrixV().determinant() < 0) u.col(2) *= -1;
  return joining_centres(u * svd.matrixV().transpose(), from, to);
}

Pose best_planar_fit(const std::vector<Pose>& from, const std::vector<Pose>& to) {
  const Eigen::Matrix3d m = moments_m2(from, to);
  return joining_centres(rotation_from_vector({0, 0, std::atan2(m(1, 0) - m(0, 1), m(0, 0) + m(1, 1))}), from,
                         to);
}

}  // namespace treadlight
