#pragma once

// What passes between the camera front ends and the estimator. Everything here is about the camera's
// centre, and in "mounted axes": the body's axes as the rig's nominal mount places them in the camera.
// An error in the mount thus turns all of these vectors by one small rotation, which the estimator learns.

#include <Eigen/Core>
#include <cstdint>
#include <optional>

namespace treadlight {

using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// The camera's later pose, in the mounted axes of its earlier one.
struct CameraStep {
  Eigen::Matrix3d earlier_from_later = Eigen::Matrix3d::Identity();
  Eigen::Vector3d translation_m = Eigen::Vector3d::Zero();
};

inline CameraStep operator*(const CameraStep& first, const CameraStep& second) {
  return {first.earlier_from_later * second.earlier_from_later,
          first.translation_m + first.earlier_from_later * second.translation_m};
}

inline CameraStep inverse(const CameraStep& step) {
  return {step.earlier_from_later.transpose(), -step.earlier_from_later.transpose() * step.translation_m};
}

/// What the estimator expects of a frame. It is a hint: a front end finds the motion without it too.
struct CameraPrediction {
  CameraStep since_last_frame;  ///< the last frame that this camera processed, measured or not
  double sigma_m = 1e3;
  double sigma_rad = 1e3;
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();  ///< now; undoes a rolling shutter
  Eigen::Vector3d rate_rad_s = Eigen::Vector3d::Zero();
  std::optional<double> height_m;  ///< of the camera above the ground, from a range sensor
  bool rolls_forward = false;      ///< the drive cannot move sideways, short of a slide
  bool has_gyro = false;     ///< the rotation is measured, so that the side role may take it out as given
  double set_speed_m_s = 0;  ///< at which the robot travels when it does, for the side role
};

/// The measured motion from a key frame to the present frame.
struct CameraMotion {
  std::int64_t key_ns = 0;  ///< the stamp of the latest frame for which this role set `is_key`
  CameraStep step;
  /// Inverse covariance of the translation, then of a small rotation applied on the right. It is singular
  /// in whatever was not measured: the horizon says nothing of translation.
  Matrix6d information = Matrix6d::Zero();
  /// Relative error of the translation's length that comes from the height above the ground. It changes
  /// slowly from key to key, and is not part of `information`.
  double scale_sigma = 0;
};

/// Which way the robot has travelled since the frame before.
enum class Way { backward = -1, rest = 0, forward = 1 };

/// The side role's result.
struct SideVote {
  Way way = Way::rest;
  double agreement = 0;  ///< the winner's share of the votes
};

/// One role's result for one frame.
struct Observation {
  std::optional<CameraMotion> motion;
  bool is_key = false;             ///< later motions of this role start from this frame
  const char* failure = "";        ///< why there is no result; empty for a first key frame
  std::optional<SideVote> vote{};  ///< the side role gives this, and never a motion
};

}  // namespace treadlight
