#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "capture/logs/log_reader.h"
#include "tests/error_text.h"
#include "tests/scratch_folder.h"

namespace treadlight {

constexpr std::int64_t kMs = 1'000'000;

/// A whole log, read to its end.
struct Replay {
  std::vector<Sample> samples;  ///< whose pixels are gone
  std::vector<std::int64_t> times_ns;
  std::vector<int> first_pixels;
  std::vector<SkippedByReason> skipped;
};

/// A log in the scratch folder, with its rig beside it.
class LogFixture : public testing::Test {
 protected:
  /// A camera called "eye", with `keys` besides the usual ones.
  static std::string camera(const std::string& keys) {
    return "eye: {type: camera, roles: [horizon], intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1}, " + keys + "}";
  }

  /// `more` is further lines of the rig.
  Rig rig_of(const std::string& sensors, const std::string& more = "") const {
    return load_rig(folder.write("rig.yaml", "format: 1\nsensors: {" + sensors + "}\n" + more));
  }

  Replay replay(const std::string& sensors, const std::string& more = "", int threads = 1) const {
    LogReader reader(log, rig_of(sensors, more), threads);
    Replay result;
    while (const Sample* sample = reader.next()) {
      result.samples.push_back(*sample);
      result.times_ns.push_back(sample->time_ns);
      if (const auto* frame = std::get_if<ImageView>(&sample->reading))
        result.first_pixels.push_back(frame->data[0]);
    }
    result.skipped = reader.skipped();
    return result;
  }

  std::string error_of(const std::string& sensors, const std::string& more = "", int threads = 1) const {
    return error_text([&] { replay(sensors, more, threads); });
  }

  ScratchFolder folder;
  std::string log = folder.path("log");
};

}  // namespace treadlight
