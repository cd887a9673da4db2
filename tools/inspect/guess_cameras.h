#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/inspect/rig_draft.h"

namespace treadlight {

/// What a camera's CameraInfo or calibration file tells.
struct CameraFacts {
  Candidate candidate;
  std::optional<Intrinsics> lens;
  std::string lens_origin;  ///< or else why there is none
  std::string frame;
  std::optional<Transform> imu_from_camera;
  double time_offset_s = 0;
};

/// The most useful first.
std::vector<CameraFacts> find_cameras(const RigDraft& draft);

void guess_cameras(const std::vector<CameraFacts>& cameras, RigDraft& draft);

}  // namespace treadlight
