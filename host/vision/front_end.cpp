#include "host/vision/front_end.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

namespace treadlight {

Eigen::Matrix3d orthonormal(const Eigen::Matrix3d& rotation) {
  return Eigen::Quaterniond(rotation).normalized().toRotationMatrix();
}

Matrix6d information_from(const Matrix6d& covariance) {
  using Vector6d = Eigen::Matrix<double, 6, 1>;
  const Eigen::LLT<Matrix6d> factors(covariance);
  Matrix6d information;
  for (int i = 0; i < 6; ++i) information.col(i) = factors.solve(Vector6d::Unit(i).eval());
  return (information + information.transpose()) / 2;
}

}  // namespace treadlight
