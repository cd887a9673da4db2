#include "fusion/pose_history.h"

#include <array>
#include <cmath>

namespace treadlight {
namespace {

constexpr std::array<int, 4> kClosedAxes{0, 1, 2, 5};

}  // namespace

PoseHistory::PoseHistory(Belief& belief, int pose, bool heading_is_measured)
    : pose_(pose), closing_(heading_is_measured ? 3 : 4), closed_(belief.add_vector(0)) {
  belief.add(0, 0);
  belief.hold(closed_, true, 4);
}

// How far a radian of the closed heading error has carried the position since.
Eigen::Vector3d PoseHistory::swing_m(const Belief& belief) const {
  const Eigen::Vector3d since_m = belief.vector(pose_) - closed_at_m_;
  return {-since_m.y(), since_m.x(), 0};
}

void PoseHistory::close(Belief& belief) {
  const Eigen::Vector3d swing = swing_m(belief);
  std::array<Change, 4> changes;
  for (int i = 0; i < closing_; ++i) {
    changes[i].state = closed_ + i;
    changes[i].form.add(closed_ + i, 1);
    changes[i].form.add(pose_ + kClosedAxes[i], 1);
    if (i < 3) changes[i].form.add(closed_ + 3, swing[i]);
  }
  belief.transform(changes.data(), static_cast<std::size_t>(closing_));
  for (int i = 0; i < closing_; ++i) belief.forget(pose_ + kClosedAxes[i], 0);
  closed_at_m_ = belief.vector(pose_);
}

void PoseHistory::resume(Belief& belief, const Matrix6d& covariance) {
  for (int i = 0; i < 4; ++i)
    belief.forget(closed_ + i, std::sqrt(covariance(kClosedAxes[i], kClosedAxes[i])));
  closed_at_m_ = belief.vector(pose_);
  adrift_m_ = 0;
}

Matrix6d PoseHistory::covariance(const Belief& belief) const {
  const Eigen::Vector3d swing = swing_m(belief);
  Eigen::Matrix<double, 10, 10> both;
  for (int i = 0; i < 10; ++i) {
    const int column = i < 6 ? pose_ + i : closed_ + i - 6;
    for (int j = 0; j < 6; ++j) both(j, i) = belief.covariance(pose_ + j, column);
    for (int j = 0; j < 4; ++j) both(6 + j, i) = belief.covariance(closed_ + j, column);
  }
  for (int i = 0; i < 4; ++i) both.col(kClosedAxes[i]) += both.col(6 + i);
  for (int i = 0; i < 2; ++i) both.col(i) += swing[i] * both.col(9);
  for (int i = 0; i < 4; ++i) both.row(kClosedAxes[i]) += both.row(6 + i);
  for (int i = 0; i < 2; ++i) both.row(i) += swing[i] * both.row(9);
  Matrix6d sum = both.topLeftCorner<6, 6>();
  sum.diagonal().head<2>().array() += squared(adrift_m_);
  const Eigen::Vector3d stretch_m = scale_sigma_ * belief.vector(pose_);
  sum.topLeftCorner<3, 3>() += stretch_m * stretch_m.transpose();
  return sum;
}

}  // namespace treadlight
