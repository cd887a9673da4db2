#pragma once

// The checks, in the order in which they run. Each relies on the corrections of those before it.

#include "tools/check/finding.h"
#include "tools/check/stream_clock.h"
#include "tools/check/witness.h"

namespace treadlight {

/// Gaps, silence, and stamps on another clock. `clocks` is in the order of the rig's sensors.
void check_stamps(const Rig& rig, const std::vector<StreamClock>& clocks, Witnesses& witnesses,
                  Findings& findings);

/// A sensor that is of no use most of the time: a camera that sees no motion, wheels that leap, a range
/// far from its mount's height.
void check_health(const Drive& drive, Witness& witness, Findings& findings);

void check_imu_units(Planet planet, Witness& imu, const Witnesses& witnesses, Findings& findings);

/// What is to be added to the IMU's mount so that gravity points down.
struct Levelling {
  Vector3 turn_rad{};
  double tilt_deg = 0;
};
Levelling level_imu(Witness& imu, const Witnesses& witnesses, Findings& findings);

void check_time_offsets(Witnesses& witnesses, Findings& findings);

/// A camera and a gyro that turn opposite ways, or by different amounts.
void check_camera_turning(Witness& camera, Witnesses& witnesses, Findings& findings);

/// Swapped and reversed wheels.
void check_wheel_order(const Drive& drive, Witness& wheels, Witnesses& witnesses, Findings& findings);

/// A camera that is turned or tilted from its mount.
void check_camera_direction(const Drive& drive, Witness& camera, Witnesses& witnesses, Findings& findings);

/// Distances and angles that differ by a factor: camera height, wheel size or unit, track.
void check_scales(const Drive& drive, Witness& wheels, Witnesses& witnesses, Findings& findings);

/// A flow chip's quality, axes, signs and scale.
void check_chip(const Drive& drive, Witness& chip, Witnesses& witnesses, Findings& findings);

/// An outside attitude that does not turn with the robot.
void check_attitude(const Witness& attitude, Witnesses& witnesses, Findings& findings);

/// The camera's distance ahead of the point that the robot turns about.
void check_camera_place(const Drive& drive, const Witness& camera, Findings& findings);

/// Which way the IMU faces. Reports that and `levelling` as one mount.
void check_imu_mount(const Witness& imu, const Levelling& levelling, const Witnesses& witnesses,
                     Findings& findings);

}  // namespace treadlight
