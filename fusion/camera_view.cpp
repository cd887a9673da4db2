#include "fusion/camera_view.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

CameraStep glide(const Vector6d& twist, double interval_s) {
  return {rotation_from_vector(twist.tail<3>() * interval_s), twist.head<3>() * interval_s};
}

/// The lower Cholesky factor, with zero columns where the matrix is singular.
Matrix6d root_of(Matrix6d matrix) {
  Matrix6d root = Matrix6d::Zero();
  const Vector6d least = 1e-14 * matrix.diagonal();
  for (int i = 0; i < 6; ++i) {
    if (!(matrix(i, i) > least[i] && matrix(i, i) > 0)) continue;
    const double inverse_sigma = 1 / std::sqrt(matrix(i, i));
    for (int j = i; j < 6; ++j) root(j, i) = matrix(j, i) * inverse_sigma;
    matrix -= root.col(i) * root.col(i).transpose();
  }
  return root;
}

}  // namespace

Matrix6d inverse_of(const Matrix6d& matrix) {
  const Matrix6d root = root_of(matrix);
  Matrix6d inverse_root = Matrix6d::Identity();
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < i; ++j) inverse_root.row(i) -= root(i, j) * inverse_root.row(j);
    inverse_root.row(i) /= root(i, i);
  }
  return inverse_root.transpose() * inverse_root;
}

CameraNoise camera_noise(const Matrix6d& information) {
  // The floors stand for "not measured": 100 m or rad in all, and 0.1 for the part that frames share.
  const Vector6d rounding = 1e-10 * information.diagonal();
  const Matrix6d total = inverse_of(information + Matrix6d((rounding.array() + 1e-4).matrix().asDiagonal()));
  const Matrix6d bounded = inverse_of(information + Matrix6d((rounding.array() + 1e2).matrix().asDiagonal()));
  // The two pictures of a pair are equally noisy.
  return {total, 0.5 * bounded * information * bounded};
}

CameraStep seen_from_camera(const Belief& belief, const CameraStates& camera, const CameraStep& body_step) {
  const CameraStep body_from_camera{rotation_from_vector(belief.vector(camera.mount)), camera.place_m};
  return inverse(body_from_camera) * body_step * body_from_camera;
}

Evidence camera_evidence(const Belief& belief, const CameraStates& camera, const CameraSpan& span,
                         const CameraStep& measured) {
  // Each picture was taken earlier than the filter placed it, by what is left of the time offset.
  const double offset_s = belief.value(camera.time_offset);
  const CameraStep before = glide(span.key.twist, offset_s - span.key.lead_s);
  const CameraStep after = glide(span.now.twist, span.now.lead_s - offset_s);
  const CameraStep leg{belief.rotation(span.leg), belief.vector(span.leg)};
  const CameraStep body = before * leg * after;
  const CameraStep seen = seen_from_camera(belief, camera, body);
  const double scale = 1 + belief.value(camera.scale) + span.scale_sigma * belief.value(camera.scale_drift);

  const Vector3d mount_rad = belief.vector(camera.mount);
  const Matrix3d mounted_from_body = rotation_from_vector(-mount_rad);
  const Matrix3d mount_sweep = Matrix3d::Identity() + cross_matrix(mount_rad) / 2;
  const Matrix3d turn_by_body = mounted_from_body * body.earlier_from_later.transpose();
  const Vector3d lever_m = body.earlier_from_later * camera.place_m;

  Evidence evidence;
  evidence.rows = 6;
  const Vector3d turn_rad =
      vector_from_rotation(seen.earlier_from_later.transpose() * measured.earlier_from_later);
  // The lever swings on an arc, and over a large surprise a tangent will not do for that.
  const Vector3d swing_rad = turn_by_body.transpose() * turn_rad;
  const Vector3d arc_m = rotation_from_vector(swing_rad) * lever_m - lever_m - swing_rad.cross(lever_m);
  evidence.residual << measured.translation_m - scale * (seen.translation_m + mounted_from_body * arc_m),
      turn_rad;

  // A sudden start is predicted as no travel, which would leave mount and scale without effect.
  const bool sudden =
      span.travel_measured && evidence.residual.head<3>().norm() > 0.2 * seen.translation_m.norm();
  const Vector3d travel_m = sudden ? Vector3d(measured.translation_m / scale) : seen.translation_m;
  const Matrix3d& key_turn = before.earlier_from_later;
  const Matrix3d shift_by_leg = scale * mounted_from_body * key_turn;
  const Matrix3d shift_by_leg_turn =
      -shift_by_leg * cross_matrix(leg.earlier_from_later *
                                   (after.translation_m + after.earlier_from_later * camera.place_m));
  const Matrix3d shift_by_mount = scale * cross_matrix(travel_m) * mounted_from_body * mount_sweep;
  const Matrix3d turn_by_leg = turn_by_body * key_turn;
  const Matrix3d turn_by_mount =
      (Matrix3d::Identity() - measured.earlier_from_later.transpose()) * mounted_from_body * mount_sweep;
  const Vector3d swing_rad_s = span.key.twist.tail<3>() - body.earlier_from_later * span.now.twist.tail<3>();
  const Vector3d drift_m_s = span.key.twist.head<3>() -
                             key_turn * leg.earlier_from_later * span.now.twist.head<3>() +
                             span.key.twist.tail<3>().cross(body.translation_m - before.translation_m);
  const Vector3d shift_by_offset = scale * mounted_from_body * (drift_m_s + swing_rad_s.cross(lever_m));
  const Vector3d turn_by_offset = turn_by_body * swing_rad_s;

  for (int axis = 0; axis < 3; ++axis) {
    LinearForm& shift = evidence.forms[axis];
    shift.add(span.leg, shift_by_leg.row(axis).transpose());
    shift.add(span.leg + 3, shift_by_leg_turn.row(axis).transpose());
    shift.add(camera.mount, shift_by_mount.row(axis).transpose());
    shift.add(camera.time_offset, shift_by_offset[axis]);
    shift.add(camera.scale, travel_m[axis]);
    shift.add(camera.scale_drift, span.scale_sigma * travel_m[axis]);
    LinearForm& turn = evidence.forms[3 + axis];
    turn.add(span.leg + 3, turn_by_leg.row(axis).transpose());
    turn.add(camera.mount, turn_by_mount.row(axis).transpose());
    turn.add(camera.time_offset, turn_by_offset[axis]);
  }
  return evidence;
}

void blur_leg(Belief& belief, const CameraStates& camera, int leg, const Matrix6d& step_covariance) {
  const Matrix3d body_from_mounted = rotation_from_vector(belief.vector(camera.mount));
  const Matrix3d turn = belief.rotation(leg) * body_from_mounted;
  Matrix6d leg_by_step;
  leg_by_step << body_from_mounted, cross_matrix(belief.rotation(leg) * camera.place_m) * turn,
      Matrix3d::Zero(), turn;
  const Matrix6d root = leg_by_step * root_of(step_covariance);
  std::array<Change, 6> changes;
  for (int i = 0; i < 6; ++i) {
    changes[i].state = leg + i;
    changes[i].form.add(leg + i, 1);
    changes[i].noise.head<6>() = root.row(i);
  }
  belief.transform(changes.data(), changes.size());
}

}  // namespace treadlight
