#include "capture/logs/locate_source.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "capture/bags/bag.h"
#include "capture/logs/table_records.h"
#include "capture/logs/topic_records.h"
#include "host/rig/rig_paths.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> names_of(const std::vector<Topic>& topics) {
  std::vector<std::string> names;
  names.reserve(topics.size());
  for (const Topic& topic : topics) names.push_back(topic.name);
  return names;
}

Topic only_topic(const std::string& bag, const ColumnRequest& request) {
  const std::vector<Topic> all = Bag::topics(bag);
  if (all.empty()) throw Error(bag + ": has no topics; check that it was recorded and copied whole");
  std::vector<Topic> fitting;
  std::copy_if(all.begin(), all.end(), std::back_inserter(fitting),
               [&](const Topic& topic) { return all.size() == 1 || suits(topic, request.type); });
  if (fitting.size() == 1) return fitting[0];
  throw Error(fmt::format("{0}: has {1} for {2}; set {2}.source to {3}", bag,
                          fitting.empty() ? "no topic of a usual type" : "several topics", request.owner,
                          listed(names_of(fitting.empty() ? all : fitting))));
}

}  // namespace

std::string locate_in_log(const std::string& name, const std::string& key, const std::string& log,
                          const Rig& rig) {
  std::error_code ignored;
  if (!fs::exists(log, ignored)) throw Error(log + ": no such file or folder; check the log's path");
  if (const auto path = name.empty() ? log : find_named_file(name, log, rig.path)) return *path;
  throw Error(
      fmt::format("{}: {} is {}, which is neither in {} nor beside the rig; correct it, or the log's path",
                  rig.path.empty() ? "rig" : rig.path, key, in_quotes(name), log));
}

SourceLocation locate_source(const ColumnRequest& request, const std::string& log, const Rig& rig) {
  const std::string& name = request.source.path;
  const std::string key = request.owner + ".source";
  const auto file = find_named_file(name, log, rig.path);
  std::error_code ignored;
  const bool is_surely_a_file = file && (!starts_with(name, "/") || fs::is_regular_file(*file, ignored));
  if (!name.empty() && !is_surely_a_file && is_bag(log)) {
    const std::vector<Topic> topics = Bag::topics(log, name);
    for (const Topic& topic : topics) {
      if (same_topic(topic.name, name)) return {log, topic};
    }
    if (!file) {
      throw Error(fmt::format(
          "{}: has no topic {}, which {} names; {}", log, in_quotes(name), key,
          topics.empty() ? "it has none at all, so record it again" : suggestion(name, names_of(topics))));
    }
  }
  const std::string path = locate_in_log(name, key, log, rig);
  if (is_bag(path)) {
    // On a line of its own, since GCC 11 leaks an aggregate's earlier members if a later one throws.
    Topic topic = only_topic(path, request);
    return {path, std::move(topic)};
  }
  // EuRoC keeps each sensor's table in a folder of its own.
  const fs::path table = fs::path(path) / "data.csv";
  return {request.type != SensorType::camera && fs::exists(table, ignored) ? table.string() : path,
          std::nullopt};
}

std::unique_ptr<Records> open_records(const SourceLocation& location, const ColumnRequest& request) {
  if (!location.topic) return std::make_unique<TableRecords>(location.path, request);
  SharedPasses own;
  return std::make_unique<TopicRecords>(location.path, *location.topic, request, own);
}

bool suits(const Topic& topic, std::optional<SensorType> type) {
  const auto is_among = [name = short_type(topic.type)](std::initializer_list<std::string_view> types) {
    return std::find(types.begin(), types.end(), name) != types.end();
  };
  if (!type) {
    return is_among({"geometry_msgs/PoseStamped", "geometry_msgs/PoseWithCovarianceStamped",
                     "geometry_msgs/TransformStamped", "nav_msgs/Odometry"});
  }
  switch (*type) {
    case SensorType::camera:
      return is_among({"sensor_msgs/Image", "sensor_msgs/CompressedImage"});
    case SensorType::imu:
      return is_among({"sensor_msgs/Imu"});
    case SensorType::wheels:
      return is_among({"sensor_msgs/JointState"});
    case SensorType::odometry:
      return is_among(
          {"nav_msgs/Odometry", "geometry_msgs/TwistStamped", "geometry_msgs/TwistWithCovarianceStamped"});
    case SensorType::range:
      return is_among({"sensor_msgs/Range"});
    case SensorType::attitude:
      return is_among({"sensor_msgs/Imu", "geometry_msgs/QuaternionStamped"});
    case SensorType::command:
      return is_among({"geometry_msgs/Twist", "ackermann_msgs/AckermannDriveStamped"});
    default:
      return false;
  }
}

}  // namespace treadlight
