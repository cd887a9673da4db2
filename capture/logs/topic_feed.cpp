#include "capture/logs/topic_feed.h"

#include <utility>

#include "text/timestamps.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {

class TopicFeed::Source : public MessageSource {
 public:
  explicit Source(TopicFeed& feed) : feed_(feed) {}

  bool next(HeldMessage& message) override {
    if (!feed_.waiting_) return false;
    message = std::move(*feed_.waiting_);
    feed_.waiting_.reset();
    return true;
  }

  const Topic& topic() const override { return feed_.topic_; }
  std::string name() const override { return printable(topic().name); }
  std::string place() const override { return name() + ", message " + std::to_string(feed_.count_); }
  double fraction_read() const override { return 0; }

 private:
  TopicFeed& feed_;
};

TopicFeed::TopicFeed(const Rig& rig, std::size_t sensor, Topic topic)
    : rig_(rig),
      sensor_(sensor),
      topic_(std::move(topic)),
      decoder_(read_schema(topic_, printable(topic_.name) + ":")) {}

void TopicFeed::open_stream() {
  const StreamRequest request{topic_.name, rig_, rig_.sensors.at(sensor_)};
  auto records = std::make_unique<TopicRecords>(std::make_unique<Source>(*this),
                                                columns_of_sensor(request.sensor, rig_.drive), joints_);
  stream_ = request.sensor.type == SensorType::camera ? open_topic_frames(std::move(records), request)
                                                      : open_record_stream(std::move(records), request);
}

const Sample* TopicFeed::read(HeldMessage message) {
  const bool may_name_joints = ++count_ <= kJointMessages && has_joints(decoder_.schema());
  const std::size_t known_joints = joints_.size();
  if (may_name_joints) gather_joints(decoder_.decode(message.bytes), joints_);
  try {
    if (!stream_ || joints_.size() > known_joints) open_stream();
  } catch (const Error&) {
    // The joints that are missing may yet come from another publisher.
    if (!may_name_joints) throw;
    stream_.reset();
    return nullptr;
  }

  waiting_ = std::move(message);
  if (!stream_->next(entry_)) return nullptr;
  Sample& sample = entry_.sample;
  sample.sensor = sensor_;
  sample.time_ns = add_seconds(sample.time_ns, rig_.sensors[sensor_].source.time_offset_s);
  if (!std::holds_alternative<ImageView>(sample.reading)) return &sample;
  const std::optional<ImageView> picture = stream_->load(entry_, pixels_);
  if (!picture) return nullptr;
  sample.reading = *picture;
  return &sample;
}

}  // namespace treadlight
