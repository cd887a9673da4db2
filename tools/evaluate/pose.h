#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "treadlight/rig.h"
#include "treadlight/vectors.h"

namespace treadlight {

/// A rigid motion, in plain types.
struct Pose {
  Vector3 position_m{};
  Quaternion orientation;
};

/// A camera's optical axes (x to the right, y down, z ahead) in those of its mount.
inline constexpr Pose kSensorFromOptical{{}, {-0.5, 0.5, -0.5, 0.5}};

Pose operator*(const Pose& a_from_b, const Pose& b_from_c);
Pose inverse(const Pose& pose);

/// From `a` at 0 to `b` at 1, along a straight line and the shortest turn.
Pose interpolated(const Pose& a, const Pose& b, double share);

/// The sensor in the body frame.
Pose pose_of(const Mount& mount);

/// The 3x4 matrix [R t], row by row.
using PoseMatrix = std::array<double, 12>;
PoseMatrix matrix_of(const Pose& pose);
Pose pose_of(const PoseMatrix& matrix);

double distance_m(const Pose& a, const Pose& b);
double angle_rad(const Pose& pose);
double heading_rad(const Pose& pose);

/// The rigid motion that brings the positions of `from` nearest to those of `to`, by least squares.
Pose best_fit(const std::vector<Pose>& from, const std::vector<Pose>& to);
/// The same with a turn about z alone, which cannot flip a mirrored path over.
Pose best_planar_fit(const std::vector<Pose>& from, const std::vector<Pose>& to);

struct TimedPose {
  std::int64_t time_ns = 0;
  Pose pose;
};

/// Times increase strictly.
using Trajectory = std::vector<TimedPose>;

}  // namespace treadlight
