#include "capture/logs/log_reader.h"

#include <algorithm>
#include <chrono>

#include "capture/logs/read_ahead.h"
#include "capture/logs/sample_source.h"
#include "capture/recording/replay.h"
#include "host/rig/check_rig.h"

namespace treadlight {
namespace {

// Threads meet once for each batch, which ends at a frame or at this many samples.
constexpr std::size_t kMaxBatchSamples = 256;

// More would only hold more frames in memory: the Odometer takes them one by one.
constexpr int kMostThreads = 8;

struct Batch {
  std::vector<Sample> samples;
  Frame frame;  ///< of the last sample, if that is a picture
  PictureUnpacker unpacker;
  std::optional<std::string> fault;  ///< of unpacking
  double fraction_read = 0;
  double seconds = 0;
};

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

bool fill(SampleSource& source, Batch& batch) {
  const auto start = std::chrono::steady_clock::now();
  batch.samples.clear();
  batch.frame.finisher = nullptr;
  for (Sample sample; batch.samples.size() < kMaxBatchSamples && source.next(sample, batch.frame);) {
    batch.samples.push_back(sample);
    if (std::holds_alternative<ImageView>(sample.reading)) break;
  }
  batch.fraction_read = source.fraction_read();
  batch.seconds = seconds_since(start);
  return !batch.samples.empty();
}

void unpack(Batch& batch) {
  const Frame& frame = batch.frame;
  if (frame.finisher == nullptr) return;
  const auto start = std::chrono::steady_clock::now();
  batch.fault = frame.packed
                    ? batch.unpacker.decode(reinterpret_cast<const std::uint8_t*>(frame.packed->data()),
                                            frame.packed->size())
                    : batch.unpacker.read(frame.place);
  batch.seconds += seconds_since(start);
}

std::unique_ptr<SampleSource> open_source(const std::string& log, const Rig& rig) {
  check_rig(rig);
  std::unique_ptr<SampleSource> replay = open_replay(log, rig);
  return replay ? std::move(replay) : open_merged_log(log, rig);
}

}  // namespace

class LogReader::Parts {
 public:
  Parts(const std::string& log, const Rig& rig, int threads)
      : source(open_source(log, rig)),
        damaged(rig.sensors.size()),
        ahead([this](Batch& next) { return fill(*source, next); }, unpack, std::min(threads, kMostThreads)) {}

  /// False at the end.
  bool take_batch() {
    position = 0;
    batch = nullptr;  // in case the next line throws
    batch = ahead.next();
    if (batch == nullptr) return false;
    fraction_read = batch->fraction_read;
    seconds += batch->seconds;
    if (batch->frame.finisher != nullptr) finish_frame(*batch);
    return true;
  }

  std::unique_ptr<SampleSource> source;
  std::vector<Skipped> damaged;  ///< the frames that could not be unpacked, for each sensor
  Batch* batch = nullptr;
  std::size_t position = 0;
  std::string frame_place;
  double fraction_read = 0;
  double seconds = 0;
  ReadAhead<Batch> ahead;

 private:
  void finish_frame(Batch& taken) {
    Frame& frame = taken.frame;
    if (taken.fault) {
      Skipped& skipped = damaged[taken.samples.back().sensor];
      if (skipped.count++ == 0) skipped.first = frame.place + ": " + *taken.fault;
      taken.samples.pop_back();
      return;
    }
    const auto start = std::chrono::steady_clock::now();
    frame.finisher->finish(taken.unpacker.raster(), frame.pixels.grey);
    taken.samples.back().reading = frame.pixels.grey.view();
    seconds += seconds_since(start);
  }
};

LogReader::LogReader(const std::string& log, const Rig& rig, int threads)
    : parts_(std::make_unique<Parts>(log, rig, threads)) {}

LogReader::~LogReader() = default;

const Sample* LogReader::next() {
  Parts& parts = *parts_;
  while (parts.batch == nullptr || parts.position == parts.batch->samples.size()) {
    if (!parts.take_batch()) return nullptr;
  }
  const Sample& sample = parts.batch->samples[parts.position++];
  if (std::holds_alternative<ImageView>(sample.reading)) parts.frame_place = parts.batch->frame.place;
  return &sample;
}

const std::string& LogReader::frame_place() const { return parts_->frame_place; }

double LogReader::fraction_read() const { return parts_->fraction_read; }

std::vector<SkippedByReason> LogReader::skipped() const {
  std::vector<SkippedByReason> skipped = parts_->source->skipped();
  for (std::size_t sensor = 0; sensor < skipped.size(); ++sensor) {
    const Skipped& damaged = parts_->damaged[sensor];
    if (damaged.count == 0) continue;
    Skipped& all = skipped[sensor][kDamagedFrame];
    if (all.count == 0) all.first = damaged.first;
    all.count += damaged.count;
  }
  return skipped;
}

std::vector<std::string> LogReader::warnings() const { return parts_->source->warnings(); }

double LogReader::reading_seconds() const { return parts_->seconds; }

}  // namespace treadlight
