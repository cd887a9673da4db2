#include <fmt/format.h>

#include <filesystem>

#include "capture/logs/stream.h"
#include "host/rig/rig_paths.h"
#include "pictures/read_picture.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

bool is_folder(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

std::string extension_of(const fs::path& path) { return lower_case(path.extension().string()); }

void refuse_bag(const fs::path& path) {
  std::error_code ignored;
  const std::string extension = extension_of(path);
  if (extension == ".bag" || extension == ".mcap" || extension == ".db3" ||
      fs::exists(path / "metadata.yaml", ignored)) {
    throw Error(path.string() +
                ": this version does not support ROS bags or MCAP; export tables and pictures from it");
  }
}

}  // namespace

std::string locate_in_log(const std::string& name, const std::string& key, const std::string& log,
                          const Rig& rig) {
  std::error_code ignored;
  if (!fs::exists(log, ignored)) throw Error(log + ": no such file or folder; check the log's path");
  const auto path = name.empty() ? log : find_named_file(name, log, rig.path);
  if (!path) {
    refuse_bag(log);
    throw Error(
        fmt::format("{}: {} is {}, which is neither in {} nor beside the rig; correct it, or the log's path",
                    rig.path.empty() ? "rig" : rig.path, key, in_quotes(name), log));
  }
  refuse_bag(*path);
  return *path;
}

std::unique_ptr<Stream> open_stream(const StreamRequest& request) {
  const Sensor& sensor = request.sensor;
  const std::string key = request.key() + ".source";
  const std::string path = locate_in_log(sensor.source.path, key, request.log, request.rig);
  const fs::path data = fs::path(path) / "data";  // where KITTI's raw layout keeps a sensor's files
  if (sensor.type == SensorType::camera) {
    if (is_folder(path)) return open_picture_stream(path, request);
    // FFmpeg would take either for a video, and draw the text.
    if (has_picture_extension(path) || extension_of(path) == ".txt" || extension_of(path) == ".csv") {
      throw Error(fmt::format("{}: is a table or a single picture; set {} to a video or a folder of pictures",
                              path, key));
    }
    return open_video_stream(path, request);
  }
  if (!is_folder(path)) return open_table_stream(path, request);
  std::error_code ignored;
  if (sensor.type == SensorType::imu && is_folder(data) &&
      fs::exists(fs::path(path) / "timestamps.txt", ignored)) {
    return open_oxts_stream(path, request);
  }
  throw Error(
      fmt::format("{}: is a folder, but {} reads a table; set {} to its file", path, request.key(), key));
}

}  // namespace treadlight
