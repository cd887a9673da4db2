#include "capture/logs/log_reader.h"

#include <chrono>

#include "capture/logs/read_ahead.h"
#include "capture/logs/sample_source.h"
#include "capture/recording/replay.h"
#include "host/rig/check_rig.h"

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

std::unique_ptr<SampleSource> open_source(const std::string& log, const Rig& rig) {
  check_rig(rig);
  std::unique_ptr<SampleSource> replay = open_replay(log, rig);
  return replay ? std::move(replay) : open_merged_log(log, rig);
}

}  // namespace

class LogReader::Parts {
 public:
  Parts(const std::string& log, const Rig& rig, int threads)
      : source(open_source(log, rig)), ahead([this](Batch& next) { return fill(next); }, threads > 1) {}

  std::unique_ptr<SampleSource> source;
  double seconds = 0;
  ReadAhead<Batch> ahead;
  const Batch* batch = nullptr;
  std::size_t position = 0;
  std::string frame_place;
  double fraction_read = 0;

 private:
  bool fill(Batch& next) {
    const auto start = std::chrono::steady_clock::now();
    next.samples.clear();
    for (Sample sample;
         next.samples.size() < kMaxBatchSamples && source->next(sample, next.pixels, next.frame_place);) {
      next.samples.push_back(sample);
      if (std::holds_alternative<ImageView>(sample.reading)) break;
    }
    next.fraction_read = source->fraction_read();
    seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return !next.samples.empty();
  }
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

std::vector<SkippedByReason> LogReader::skipped() const { return parts_->source->skipped(); }

std::vector<std::string> LogReader::warnings() const { return parts_->source->warnings(); }

double LogReader::reading_seconds() const { return parts_->seconds; }

}  // namespace treadlight
