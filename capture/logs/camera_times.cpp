#include "capture/logs/camera_times.h"

#include <filesystem>

#include "capture/logs/locate_source.h"
#include "text/words.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

std::string kitti_times(const std::string& source_path) {
  std::error_code ignored;
  const fs::path folder = (fs::absolute(source_path, ignored) / "").lexically_normal().parent_path();
  const std::string name = folder.filename().string();
  for (const fs::path& file :
       {folder / "timestamps.txt", name == "data" ? folder.parent_path() / "timestamps.txt" : "",
        starts_with(name, "image_") ? folder.parent_path() / "times.txt" : ""}) {
    if (fs::exists(file, ignored)) return file.string();
  }
  return {};
}

}  // namespace

std::unique_ptr<FrameTimes> open_camera_times(const std::string& source_path, const StreamRequest& request) {
  const CameraSettings& camera = request.sensor.camera;
  if (camera.times.empty() && camera.fps > 0) return std::make_unique<FrameTimes>(camera.fps);
  const std::string path =
      camera.times.empty() ? kitti_times(source_path)
                           : locate_in_log(camera.times, request.key() + ".times", request.log, request.rig);
  if (path.empty()) return nullptr;
  return std::make_unique<FrameTimes>(path, request.sensor.source, request.key());
}

}  // namespace treadlight
