#pragma once

#include <Eigen/Core>

#include "tools/check/witness.h"

namespace treadlight {

/// `rpy_deg` for a sensor that is really turned by `correction`, in the body's axes, from its mount.
Vector3 corrected_rpy_deg(const Mount& mount, const Eigen::Matrix3d& correction);

/// Makes the witness's account what it would be with that correction.
void rotate(Witness& witness, const Eigen::Matrix3d& correction);

/// The nearest right angle if it is within `reach_rad`, since that is how parts are mounted; else the angle.
double snapped_rad(double angle_rad, double reach_rad);

}  // namespace treadlight
