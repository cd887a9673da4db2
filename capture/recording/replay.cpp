#include "capture/recording/replay.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "capture/bags/bag.h"
#include "capture/recording/exact_sample.h"
#include "text/timestamps.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// What becomes of a recorded sensor's samples.
struct Route {
  std::optional<std::size_t> sensor;  ///< in the rig
  SensorType type = SensorType::imu;
  double added_s = 0;  ///< by which the rig's time offset has changed since
};

class Replay : public SampleSource {
 public:
  Replay(const std::string& log, const Topic& exact, std::vector<Route> routes, std::size_t sensors)
      : bag_(log),
        samples_(read_schema(exact, log + ":")),
        images_(read_schema(standard_topic("", "sensor_msgs/Image"), log + ":")),
        routes_(std::move(routes)),
        skipped_(sensors) {}

  bool next(Sample& sample, Frame& frame) override {
    while (std::exchange(is_unread_, false) || bag_.next(message_)) {
      if (message_.topic->name != kExactTopic) continue;
      ++count_;
      const std::optional<Sample> read = read_exact(samples_.decode(message_.bytes));
      if (!read || read->sensor >= routes_.size() ||
          read->reading.index() != static_cast<std::size_t>(routes_[read->sensor].type)) {
        ++unreadable_;
        continue;
      }
      const Route& route = routes_[read->sensor];
      if (!route.sensor) continue;
      sample = {*route.sensor, route.added_s == 0 ? read->time_ns : add_seconds(read->time_ns, route.added_s),
                read->reading};
      auto* picture = std::get_if<ImageView>(&sample.reading);
      if (picture == nullptr) return true;
      frame.place = fmt::format("{}, sample {}", bag_.path(), count_);
      if (picture->width == 0 || load(*picture, frame.pixels)) return true;
      Skipped& skipped = skipped_[sample.sensor][kDamagedFrame];
      if (skipped.count++ == 0) skipped.first = frame.place + ": its pixels are missing";
    }
    return false;
  }

  double fraction_read() const override { return bag_.fraction_read(); }
  std::vector<SkippedByReason> skipped() const override { return skipped_; }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = bag_.warnings();
    if (unreadable_ > 0)
      warnings.push_back(
          fmt::format("{}: {} samples are damaged, and were left out", bag_.path(), unreadable_));
    return warnings;
  }

 private:
  bool load(ImageView& frame, Pixels& pixels) {
    if (!bag_.next(message_)) return false;
    is_unread_ = message_.topic->name == kExactTopic;
    const std::string_view data = is_unread_ ? "" : images_.decode(message_.bytes)["data"].bytes();
    frame.stride_bytes = packed_row_bytes(frame);
    if (data.empty() || static_cast<std::int64_t>(data.size()) != frame.stride_bytes * frame.height)
      return false;
    pixels.message = data;
    frame.data = reinterpret_cast<const std::uint8_t*>(pixels.message.data());
    return true;
  }

  Bag bag_;
  MessageDecoder samples_;
  MessageDecoder images_;
  std::vector<Route> routes_;
  std::vector<SkippedByReason> skipped_;
  Message message_;
  bool is_unread_ = false;  ///< the message has been fetched, but not looked at
  std::int64_t count_ = 0;
  std::int64_t unreadable_ = 0;
};

// A sensor with a device was recorded from it, whatever source it has for other logs.
bool names_a_topic(const Sensor& sensor, const std::vector<Topic>& topics) {
  return sensor.device.path.empty() && std::any_of(topics.begin(), topics.end(), [&](const Topic& topic) {
           return same_topic(topic.name, sensor.source.path);
         });
}

}  // namespace

std::unique_ptr<SampleSource> open_replay(const std::string& log, const Rig& rig) {
  // A recording that lies in a log's folder is not that log.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(log, ignored)) return nullptr;
  const std::vector<Topic> topics = Bag::first_topics(log);
  const auto exact = std::find_if(topics.begin(), topics.end(),
                                  [](const Topic& topic) { return topic.name == kExactTopic; });
  const auto recorded = exact == topics.end() ? std::nullopt : recorded_sensors(*exact, log);
  if (!recorded) return nullptr;
  std::vector<std::string> names;
  for (const RecordedSensor& sensor : *recorded) names.push_back(sensor.name);
  std::vector<Route> routes(names.size());
  for (std::size_t i = 0; i < routes.size(); ++i) routes[i].type = (*recorded)[i].type;

  for (std::size_t i = 0; i < rig.sensors.size(); ++i) {
    const Sensor& sensor = rig.sensors[i];
    const std::size_t own = std::find(names.begin(), names.end(), sensor.name) - names.begin();
    const bool is_recorded = own < names.size() && routes[own].type == sensor.type;
    if (names_a_topic(sensor, topics) || (!is_recorded && !sensor.source.path.empty())) return nullptr;
    if (!is_recorded) {
      throw Error(
          fmt::format("{}: has no sensor {} of that type; leave it out of the rig, or name it as one of {}",
                      log, in_quotes(sensor.name), listed(names)));
    }
    routes[own] = {i, sensor.type, sensor.source.time_offset_s - (*recorded)[own].time_offset_s};
  }
  return std::make_unique<Replay>(log, *exact, std::move(routes), rig.sensors.size());
}

}  // namespace treadlight
