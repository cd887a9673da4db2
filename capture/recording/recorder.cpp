#include "capture/recording/recorder.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <set>
#include <system_error>
#include <utility>
#include <vector>

#include "capture/bags/mcap_writer.h"
#include "capture/recording/exact_sample.h"
#include "capture/recording/sensor_topic.h"
#include "text/timestamps.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto kFlushPeriod = std::chrono::milliseconds(250);

// Unbuffered, so that what it has taken outlasts the process.
class NewFile {
 public:
  explicit NewFile(std::string path) : path_(std::move(path)) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
    // A device or a pipe has no content to lose.
    const bool may_exist = std::filesystem::is_other(path_, ignored);
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC | (may_exist ? 0 : O_CREAT | O_EXCL), 0666);
    if (descriptor_ >= 0) return;
    if (errno == EEXIST)
      throw Error(path_ + ": is there already; give the recording another name, or remove that file");
    throw Error(path_ + ": cannot be made (" + reason() + "); check the folder and its permissions");
  }
  ~NewFile() { close(descriptor_); }
  NewFile(const NewFile&) = delete;
  NewFile& operator=(const NewFile&) = delete;

  void append(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) fail();
      bytes.remove_prefix(std::max<ssize_t>(written, 0));
    }
  }

  void sync() const {
    if (fsync(descriptor_) != 0 && errno != EINVAL) fail();
  }

 private:
  static std::string reason() { return std::generic_category().message(errno); }
  [[noreturn]] void fail() const {
    throw std::runtime_error(path_ + ": cannot be written (" + reason() +
                             "), so the recording ends here; make room on the disk");
  }

  std::string path_;
  int descriptor_ = -1;
};

// Viewers order messages by the bag's time, so that never goes back, and leaps only when several stamps do.
class BagClock {
 public:
  std::int64_t time_of(std::int64_t stamp_ns) {
    constexpr std::int64_t kLeapNs = 2'000'000'000;
    constexpr int kSureLeaps = 4;
    stamp_ns = std::clamp<std::int64_t>(stamp_ns, 0, kMaxTimeNs);
    leaps_ = now_ns_ > 0 && stamp_ns > now_ns_ + kLeapNs ? leaps_ + 1 : 0;
    if (leaps_ == 0 || leaps_ >= kSureLeaps) now_ns_ = std::max(now_ns_, stamp_ns);
    return now_ns_;
  }

 private:
  std::int64_t now_ns_ = 0;
  int leaps_ = 0;
};

// Letters, digits and single underscores, starting with a letter.
std::string ros_name(const std::string& sensor, std::set<std::string>& taken) {
  std::string name = std::isalpha(static_cast<unsigned char>(sensor[0])) != 0 ? "" : "sensor_";
  for (const unsigned char letter : sensor) {
    const bool is_plain = std::isalnum(letter) != 0;
    if (is_plain || name.back() != '_') name += is_plain ? static_cast<char>(letter) : '_';
  }
  while (!taken.insert(name).second) name += '2';
  return name;
}

bool has_camera(const Rig& rig) {
  return std::any_of(rig.sensors.begin(), rig.sensors.end(),
                     [](const Sensor& sensor) { return sensor.type == SensorType::camera; });
}

}  // namespace

class Recorder::Parts {
 public:
  // A camera's noise does not compress, so trying would only cost time.
  Parts(const std::string& path, const Rig& rig)
      : file_(path), mcap_([this](std::string_view bytes) { file_.append(bytes); }, !has_camera(rig)) {
    exact_channel_ = mcap_.add_channel(exact_topic(rig));
    mounts_channel_ = mcap_.add_channel(standard_topic("/tf_static", "tf2_msgs/TFMessage"));
    std::set<std::string> taken = {"base", "tf", "tf_static", "treadlight"};
    for (const Sensor& sensor : rig.sensors) {
      Lane& lane = lanes_.emplace_back(Lane{SensorTopic(sensor, rig.drive, ros_name(sensor.name, taken))});
      lane.channel = mcap_.add_channel(lane.topic.topic());
      if (sensor.type == SensorType::camera)
        lane.info_channel = mcap_.add_channel(lane.topic.camera_info_topic());
    }
  }

  // Once an action has thrown, none is tried again.
  template <typename Action>
  void attempt(Action action) {
    if (!std::exchange(is_open_, false)) return;
    action();
    is_open_ = !is_finished_;
  }

  void add(const Sample& sample) {
    Lane& lane = lanes_.at(sample.sensor);
    const std::int64_t time_ns = clock_.time_of(sample.time_ns);
    const auto store = [&](std::uint16_t channel) { mcap_.add_message(channel, time_ns, message_.bytes()); };
    if (!std::exchange(has_mounts_, true)) {
      message_.start().count(lanes_.size());
      for (const Lane& each : lanes_) each.topic.add_mount(time_ns, message_);
      store(mounts_channel_);
    }
    write_exact(sample, message_);
    store(exact_channel_);
    if (lane.topic.write(sample, message_)) {
      store(lane.channel);
      if (const auto* frame = std::get_if<ImageView>(&sample.reading)) {
        lane.topic.write_camera_info(sample.time_ns, *frame, message_);
        store(lane.info_channel);
      }
    }
    if (mcap_.chunk_is_full() || Clock::now() - flushed_ >= kFlushPeriod) flush();
  }

  void flush() {
    mcap_.end_chunk();
    flushed_ = Clock::now();
  }

  void finish() {
    is_finished_ = true;
    mcap_.finish();
    file_.sync();
  }

 private:
  struct Lane {
    SensorTopic topic;
    std::uint16_t channel = 0;
    std::uint16_t info_channel = 0;
  };

  NewFile file_;
  McapWriter mcap_;
  std::vector<Lane> lanes_;
  std::uint16_t exact_channel_ = 0;
  std::uint16_t mounts_channel_ = 0;
  CdrWriter message_;
  BagClock clock_;
  Clock::time_point flushed_ = Clock::now();
  bool has_mounts_ = false;
  bool is_open_ = true;
  bool is_finished_ = false;
};

Recorder::Recorder(const std::string& path, const Rig& rig) : parts_(std::make_unique<Parts>(path, rig)) {}

Recorder::~Recorder() {
  try {
    finish();
  } catch (const std::exception&) {
    return;  // the file is readable without its index
  }
}

void Recorder::add(const Sample& sample) {
  parts_->attempt([&] { parts_->add(sample); });
}

void Recorder::flush() {
  parts_->attempt([&] { parts_->flush(); });
}

void Recorder::finish() {
  parts_->attempt([&] { parts_->finish(); });
}

}  // namespace treadlight
