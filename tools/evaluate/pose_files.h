#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/evaluate/pose.h"
#include "treadlight/rig.h"

namespace treadlight {

/// The body's poses by the rig's `truth`, whose mount is taken out. What was skipped goes into `warnings`.
/// Throws Error.
Trajectory read_truth(const std::string& log, const Rig& rig, std::vector<std::string>& warnings);

/// A file of KITTI poses, in a mount's axes and with the rows' numbers as seconds; or nothing for a file of
/// another kind. Throws Error for a damaged row, since all later ones would lose their number.
std::optional<Trajectory> read_kitti_poses(const std::string& path);

}  // namespace treadlight
