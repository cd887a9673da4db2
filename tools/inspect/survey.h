#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/check/stream_clock.h"
#include "tools/inspect/frame_tree.h"
#include "treadlight/rig.h"

namespace treadlight {

/// A way to read a stream.
struct Offer {
  std::optional<SensorType> type;  ///< nothing for the truth
  std::map<std::string, std::string> columns{};
};

/// A topic, a table, a folder of pictures or a video.
struct LogStream {
  std::string name;  ///< its topic, or its path from the log
  std::string type;
  std::int64_t count = 0;
  StreamClock clock;  ///< which has seen nothing if the stream has no times

  LogSource source;        ///< with what it takes to read its times
  std::string time_guess;  ///< what had to be guessed about those
  std::string times_file;  ///< of a camera
  std::vector<Offer> offers;

  std::string frame;        ///< in tf
  double stamp_lead_s = 0;  ///< of its last stamp over the bag's time
  std::vector<std::string> joints;
  std::string encoding;  ///< of its pictures
  int width = 0;
  int height = 0;
};

struct CameraInfo {
  Intrinsics raw;
  Intrinsics rectified;
  std::string fault;  ///< why `raw` cannot be used
};

/// What a log holds, as found without a rig.
struct Survey {
  std::string log;
  std::vector<LogStream> streams;             ///< in the natural order of their names
  std::map<std::string, CameraInfo> cameras;  ///< by the topic of the CameraInfo
  FrameTree frames;
  std::vector<std::string> side_files;  ///< the paths of those that may be calibrations
  std::vector<std::string> warnings;
};

/// Reads the whole log, but decodes few pictures. Throws Error.
Survey survey_log(const std::string& log);

// The parts of survey_log.
void add_bag(const std::string& path, Survey& survey);
/// Nothing for a file that is no table of samples.
std::optional<LogStream> survey_table(const std::string& path, const std::string& name);

}  // namespace treadlight
