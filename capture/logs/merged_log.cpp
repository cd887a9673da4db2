#include <fmt/format.h>

#include <algorithm>

#include "capture/bags/topic_reader.h"
#include "capture/logs/merge.h"
#include "capture/logs/sample_source.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

class MergedLog : public SampleSource {
 public:
  MergedLog(std::string log, Rig rig)
      : log_(std::move(log)), rig_(std::move(rig)), merge_(inputs()), usable_(rig_.sensors.size()) {
    for (std::size_t i = 0; i < usable_.size(); ++i) require_usable(i);
  }

  bool next(Sample& sample, Frame& frame) override {
    while (merge_.next(entry_)) {
      sample = entry_.sample;
      if (std::holds_alternative<ImageView>(sample.reading)) {
        Stream& stream = merge_.stream(sample.sensor);
        frame.place = entry_.place;
        // Until a camera has shown one good frame, its frames are decoded here, to find a useless source.
        if (usable_[sample.sensor] && stream.load_packed(entry_, frame)) return true;
        const std::optional<ImageView> picture = stream.load(entry_, frame.pixels);
        if (!picture) {
          require_usable(sample.sensor);
          continue;
        }
        sample.reading = *picture;
      }
      usable_[sample.sensor] = true;
      return true;
    }
    return false;
  }

  double fraction_read() const override {
    double fraction = 1;
    for (std::size_t i = 0; i < usable_.size(); ++i) {
      if (!merge_.has_ended(i)) fraction = std::min(fraction, merge_.stream(i).fraction_read());
    }
    return fraction;
  }

  std::vector<SkippedByReason> skipped() const override {
    std::vector<SkippedByReason> skipped(usable_.size());
    for (std::size_t i = 0; i < skipped.size(); ++i) skipped[i] = merge_.stream(i).skipped();
    return skipped;
  }

  std::vector<std::string> warnings() const override {
    return {passes_.warnings().begin(), passes_.warnings().end()};
  }

 private:
  std::vector<Merge::Input> inputs() {
    std::vector<Merge::Input> inputs;
    inputs.reserve(rig_.sensors.size());
    for (const Sensor& sensor : rig_.sensors) {
      inputs.push_back({[this, &sensor] {
                          return open_stream({log_, rig_, sensor}, passes_);
                        },
                        sensor.source.time_offset_s});
    }
    return inputs;
  }

  void require_usable(std::size_t sensor) const {
    if (usable_[sensor] || !merge_.has_ended(sensor)) return;
    const Stream& stream = merge_.stream(sensor);
    const SkippedByReason& skipped = stream.skipped();
    const auto most = std::max_element(skipped.begin(), skipped.end(), [](const auto& a, const auto& b) {
      return a.second.count < b.second.count;
    });
    std::string cause = most == skipped.end() ? stream.path() + ": has no samples" : most->second.first;
    if (!passes_.warnings().empty()) cause += " (" + *passes_.warnings().begin() + ")";
    throw Error(fmt::format(
        "{}; nothing is usable for sensors.{}, so correct the data or the rig, or leave the sensor out",
        cause, rig_.sensors[sensor].name));
  }

  std::string log_;
  Rig rig_;
  SharedPasses passes_;
  Merge merge_;
  std::vector<bool> usable_;
  Entry entry_;
};

}  // namespace

std::unique_ptr<SampleSource> open_merged_log(const std::string& log, const Rig& rig) {
  return std::make_unique<MergedLog>(log, rig);
}

}  // namespace treadlight
