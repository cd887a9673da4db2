#pragma once

#include <memory>
#include <string>

#include "capture/logs/frame_times.h"
#include "capture/logs/stream.h"

namespace treadlight {

/// A camera's frame times: from `times`, else `fps`, else the file that a KITTI layout has beside
/// `source_path`. Null if there is none of these. Throws Error.
std::unique_ptr<FrameTimes> open_camera_times(const std::string& source_path, const StreamRequest& request);

}  // namespace treadlight
