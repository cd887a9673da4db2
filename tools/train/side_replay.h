#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "geometry/camera_motion.h"
#include "host/vision/side/side_vector.h"
#include "treadlight/rig.h"

namespace treadlight {

/// What the side role made of the time from one frame to the next.
struct SideFrame {
  std::int64_t middle_ns = 0;
  SideOptics optics;
  std::vector<SideVector> vectors;
  std::optional<SideVote> vote;
};

/// Runs the log as `run` would, and shows each frame but the first of the side camera `camera`. Throws Error.
void replay_side_camera(const std::string& log, const Rig& rig, std::size_t camera,
                        const std::function<void(const SideFrame&)>& see);

}  // namespace treadlight
