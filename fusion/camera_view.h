#pragma once

// The camera's measurement model: from the body's motion since a key frame to the camera's.

#include "fusion/belief.h"
#include "geometry/camera_motion.h"

namespace treadlight {

/// The states that describe one camera.
struct CameraStates {
  Eigen::Vector3d place_m = Eigen::Vector3d::Zero();
  int mount = kAbsent;        ///< the rotation from mounted axes to body axes
  int time_offset = kAbsent;  ///< how late the stamps are
  int scale = kAbsent;        ///< the lasting relative error of its lengths
  int scale_drift = kAbsent;  ///< the changing one, in units of CameraMotion::scale_sigma
};

/// The body when the filter took a frame into account, which it did `lead_s` before the frame's stamp.
struct Exposure {
  Vector6d twist = Vector6d::Zero();
  double lead_s = 0;
};

/// What lies between a key frame and the present frame.
struct CameraSpan {
  int leg = kAbsent;
  Exposure key;
  Exposure now;
  double scale_sigma = 0;
  bool travel_measured = false;  ///< in length as well as direction
};

/// The body's step as the camera's centre makes it, in mounted axes.
CameraStep seen_from_camera(const Belief& belief, const CameraStates& camera, const CameraStep& body_step);

/// Six rows, in the order of CameraMotion::information, with no noise yet.
Evidence camera_evidence(const Belief& belief, const CameraStates& camera, const CameraSpan& span,
                         const CameraStep& measured);

/// Makes the leg as much less certain as a lasting error in the camera's step, of this covariance, does.
void blur_leg(Belief& belief, const CameraStates& camera, int leg, const Matrix6d& step_covariance);

/// CameraMotion::information, as covariances.
struct CameraNoise {
  Matrix6d total;     ///< very large in what was not measured
  Matrix6d from_key;  ///< the part that later frames share; zero in what was not measured
};

CameraNoise camera_noise(const Matrix6d& information);

/// The inverse of a symmetric, positive definite matrix.
Matrix6d inverse_of(const Matrix6d& matrix);

}  // namespace treadlight
