#include <fmt/format.h>

#include <filesystem>

#include "capture/logs/locate_source.h"
#include "capture/logs/stream.h"
#include "capture/logs/table_records.h"
#include "capture/logs/topic_records.h"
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

std::unique_ptr<Stream> open_topic_stream(const std::string& bag, const Topic& topic,
                                          const StreamRequest& request, SharedPasses& passes) {
  const Sensor& sensor = request.sensor;
  auto records =
      std::make_unique<TopicRecords>(bag, topic, columns_of_sensor(sensor, request.rig.drive), passes);
  if (sensor.type == SensorType::camera) return open_topic_frames(std::move(records), request);
  if (sensor.type == SensorType::wheels && sensor.wheels.unit == WheelUnit::m && suits(topic, sensor.type)) {
    passes.warn(fmt::format("{}: a wheel's joint turns in radians, but is read as metres; set {}.unit to rad",
                            records->source_name(), request.key()));
  }
  return open_record_stream(std::move(records), request);
}

}  // namespace

std::unique_ptr<Stream> open_stream(const StreamRequest& request, SharedPasses& passes) {
  const Sensor& sensor = request.sensor;
  const std::string key = request.key() + ".source";
  const ColumnRequest columns = columns_of_sensor(sensor, request.rig.drive);
  const auto [path, topic] = locate_source(columns, request.log, request.rig);
  if (topic) return open_topic_stream(path, *topic, request, passes);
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
  if (!is_folder(path)) return open_record_stream(std::make_unique<TableRecords>(path, columns), request);
  std::error_code ignored;
  if (sensor.type == SensorType::imu && is_folder(data) &&
      fs::exists(fs::path(path) / "timestamps.txt", ignored)) {
    return open_oxts_stream(path, request);
  }
  throw Error(
      fmt::format("{}: is a folder, but {} reads a table; set {} to its file", path, request.key(), key));
}

}  // namespace treadlight
