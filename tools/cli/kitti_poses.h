#pragma once

#include <optional>
#include <string>

#include "tools/cli/trajectory_files.h"
#include "tools/evaluate/pose.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

/// Poses as the KITTI benchmark takes them: one for each frame of the first camera, in that camera's optical
/// axes at its first frame. A rig without a camera gets one for each row of the trajectory, as if a camera at
/// the body's origin looked ahead.
class KittiPoses {
 public:
  KittiPoses(const Rig& rig, TrajectoryFiles::Write write);

  /// Every sample, with what the odometer gave for it.
  void add(const Sample& sample, const std::optional<State>& state);
  /// Every row of the trajectory.
  void add(const State& state);

 private:
  void write_row();

  TrajectoryFiles::Write write_;
  std::optional<std::size_t> camera_;
  Pose body_from_optical_;
  Pose odom_from_body_;
  std::optional<Pose> first_from_odom_;
};

}  // namespace treadlight
