#include "capture/logs/log_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "capture/logs/merge.h"
#include "capture/logs/read_ahead.h"
#include "capture/logs/stream.h"
#include "host/rig/check_rig.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// Threads meet once for each batch, which ends at a frame or at this many samples.
constexpr std::size_t kMaxBatchSamples = 256;

struct Batch {
  std::vector<Sample> samples;
  Pixels pixels;
  std::string frame_place;
  double fraction_read = 0;
};

[[noreturn]] void fail_unusable(const Stream& stream, const std::string& name) {
  const SkippedByReason& skipped = stream.skipped();
  const auto most = std::max_element(skipped.begin(), skipped.end(), [](const auto& a, const auto& b) {
    return a.second.count < b.second.count;
  });
  throw Error(fmt::format(
      "{}; nothing is usable for sensors.{}, so correct the data or the rig, or leave the sensor out",
      most == skipped.end() ? stream.path() + ": has no samples" : most->second.first, name));
}

// The inputs keep references to both arguments.
std::vector<Merge::Input> merge_inputs(const std::string& log, const Rig& rig) {
  check_rig(rig);
  std::vector<Merge::Input> inputs;
  inputs.reserve(rig.sensors.size());
  for (const Sensor& sensor : rig.sensors) {
    inputs.push_back({[request = StreamRequest{log, rig, sensor}] { return open_stream(request); },
                      sensor.source.time_offset_s});
  }
  return inputs;
}

// Fills batches from the merged streams.
class BatchReader {
 public:
  BatchReader(std::string log, Rig rig)
      : log_(std::move(log)),
        rig_(std::move(rig)),
        merge_(merge_inputs(log_, rig_)),
        usable_(rig_.sensors.size()) {
    require_usable_sensors();
  }

  bool fill(Batch& batch) {
    const auto start = std::chrono::steady_clock::now();
    batch.samples.clear();
    for (bool has_frame = false;
         !has_frame && batch.samples.size() < kMaxBatchSamples && merge_.next(entry_);) {
      const std::size_t sensor = entry_.sample.sensor;
      if (std::holds_alternative<ImageView>(entry_.sample.reading)) {
        const std::optional<ImageView> frame = merge_.stream(sensor).load(entry_, batch.pixels);
        if (!frame) continue;
        has_frame = true;
        entry_.sample.reading = *frame;
        batch.frame_place = entry_.place;
      }
      usable_[sensor] = true;
      batch.samples.push_back(entry_.sample);
    }
    require_usable_sensors();
    batch.fraction_read = 1;
    for (std::size_t i = 0; i < usable_.size(); ++i) {
      if (!merge_.has_ended(i))
        batch.fraction_read = std::min(batch.fraction_read, merge_.stream(i).fraction_read());
    }
    seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return !batch.samples.empty();
  }

  std::vector<SkippedByReason> skipped() const {
    std::vector<SkippedByReason> skipped(usable_.size());
    for (std::size_t i = 0; i < skipped.size(); ++i) skipped[i] = merge_.stream(i).skipped();
    return skipped;
  }

  double seconds() const { return seconds_; }

 private:
  void require_usable_sensors() const {
    for (std::size_t i = 0; i < usable_.size(); ++i) {
      if (merge_.has_ended(i) && !usable_[i]) fail_unusable(merge_.stream(i), rig_.sensors[i].name);
    }
  }

  std::string log_;
  Rig rig_;
  Merge merge_;
  std::vector<bool> usable_;
  Entry entry_;
  double seconds_ = 0;
};

}  // namespace

class LogReader::Parts {
 public:
  Parts(const std::string& log, const Rig& rig, int threads)
      : reader(log, rig), ahead([this](Batch& next) { return reader.fill(next); }, threads > 1) {}

  BatchReader reader;
  ReadAhead<Batch> ahead;
  const Batch* batch = nullptr;
  std::size_t position = 0;
  std::string frame_place;
  double fraction_read = 0;
};

LogReader::LogReader(const std::string& log, const Rig& rig, int threads)
    : parts_(std::make_unique<Parts>(log, rig, threads)) {}

LogReader::~LogReader() = default;

const Sample* LogReader::next() {
  Parts& parts = *parts_;
  if (parts.batch == nullptr || parts.position == parts.batch->samples.size()) {
    parts.position = 0;
    parts.batch = nullptr;
    parts.batch = parts.ahead.next();
    if (parts.batch == nullptr) return nullptr;
    parts.fraction_read = parts.batch->fraction_read;
  }
  const Sample& sample = parts.batch->samples[parts.position++];
  if (std::holds_alternative<ImageView>(sample.reading)) parts.frame_place = parts.batch->frame_place;
  return &sample;
}

const std::string& LogReader::frame_place() const { return parts_->frame_place; }

double LogReader::fraction_read() const { return parts_->fraction_read; }

std::vector<SkippedByReason> LogReader::skipped() const { return parts_->reader.skipped(); }

double LogReader::reading_seconds() const { return parts_->reader.seconds(); }

}  // namespace treadlight
