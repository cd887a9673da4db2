#pragma once

// Where a mounted sensor is.

#include "geometry/rotation.h"
#include "tools/sim/motion.h"

namespace treadlight::sim {

inline Eigen::Matrix3d world_from_body(const BodyPose& pose) {
  return rotation_from_rpy(to_eigen(pose.rpy_rad));
}

inline Eigen::Vector3d place_in_world(const BodyPose& pose, const Mount& mount) {
  return to_eigen(pose.position_m) + world_from_body(pose) * to_eigen(mount.xyz_m);
}

/// Along the body's -z, to the plane that the wheels stand on, or to a bump of this height on it.
inline double range_to_footing_m(const Motion& motion, double time_s, const Mount& mount, double bump_m = 0) {
  const BodyPose pose = motion.pose_at(time_s);
  const BodyPose footing = motion.footing_at(time_s);
  const Eigen::Vector3d normal = world_from_body(footing).col(2);
  return (normal.dot(place_in_world(pose, mount) - to_eigen(footing.position_m)) - bump_m) /
         normal.dot(world_from_body(pose).col(2));
}

}  // namespace treadlight::sim
