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
  GreyImage picture;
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

// Fills batches from the merged streams.
class BatchReader {
 public:
  BatchReader(const std::string& log, const Rig& rig)
      : streams_(open_streams(log, rig)), merge_(merge_inputs(rig)), usable_(streams_.size()) {
    for (const Sensor& sensor : rig.sensors) names_.push_back(sensor.name);
    for (std::size_t i = 0; i < streams_.size(); ++i) {
      if (merge_.has_ended(i)) fail_unusable(*streams_[i], names_[i]);
    }
  }

  bool fill(Batch& batch) {
    const auto start = std::chrono::steady_clock::now();
    batch.samples.clear();
    for (bool has_frame = false;
         !has_frame && batch.samples.size() < kMaxBatchSamples && merge_.next(entry_);) {
      const std::size_t sensor = entry_.sample.sensor;
      if (std::holds_alternative<ImageView>(entry_.sample.reading)) {
        has_frame = streams_[sensor]->load(entry_, batch.picture);
        if (!has_frame) continue;
        entry_.sample.reading = batch.picture.view();
        batch.frame_place = entry_.place;
      }
      usable_[sensor] = true;
      batch.samples.push_back(entry_.sample);
    }
    batch.fraction_read = 1;
    for (std::size_t i = 0; i < streams_.size(); ++i) {
      if (!merge_.has_ended(i)) {
        batch.fraction_read = std::min(batch.fraction_read, streams_[i]->fraction_read());
      } else if (!usable_[i]) {
        fail_unusable(*streams_[i], names_[i]);
      }
    }
    seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return !batch.samples.empty();
  }

  const std::vector<std::unique_ptr<Stream>>& streams() const { return streams_; }
  double seconds() const { return seconds_; }

 private:
  static std::vector<std::unique_ptr<Stream>> open_streams(const std::string& log, const Rig& rig) {
    check_rig(rig);
    std::vector<std::unique_ptr<Stream>> streams;
    streams.reserve(rig.sensors.size());
    for (const Sensor& sensor : rig.sensors) streams.push_back(open_stream({log, rig, sensor}));
    return streams;
  }

  std::vector<Merge::Input> merge_inputs(const Rig& rig) const {
    std::vector<Merge::Input> inputs(streams_.size());
    for (std::size_t i = 0; i < inputs.size(); ++i)
      inputs[i] = {streams_[i].get(), rig.sensors[i].source.time_offset_s};
    return inputs;
  }

  std::vector<std::unique_ptr<Stream>> streams_;
  Merge merge_;
  std::vector<bool> usable_;
  std::vector<std::string> names_;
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

std::vector<SkippedByReason> LogReader::skipped() const {
  std::vector<SkippedByReason> skipped;
  for (const auto& stream : parts_->reader.streams()) skipped.push_back(stream->skipped());
  return skipped;
}

double LogReader::reading_seconds() const { return parts_->reader.seconds(); }

}  // namespace treadlight
