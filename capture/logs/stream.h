#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "capture/logs/skipped.h"
#include "geometry/camera_roles.h"
#include "pictures/read_picture.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

class Records;
class SharedPasses;
class TopicRecords;

/// Holds a frame's pixels, in whichever form suits its source.
struct Pixels {
  GreyImage grey;
  DepthImage depth;
  std::string message;
};

/// A sample whose picture, if it has one, is still to be loaded.
struct Entry {
  Sample sample;
  std::string place;  ///< of a frame
  Pixels pixels;      ///< from a source that cannot tell a frame's time without decoding it
};

/// A frame on its way to the Odometer.
struct Frame {
  Pixels pixels;
  std::string place;
  /// Not null if the picture is still packed: any thread may unpack it, and this reader then finishes it.
  PictureReader* finisher = nullptr;
  std::optional<std::string_view> packed;  ///< within `pixels`; without it, `place` is the picture's file
};

/// One sensor's samples, in the order of its file. Damaged ones are skipped and counted.
class Stream {
 public:
  explicit Stream(std::string path) : path_(std::move(path)) {}
  virtual ~Stream() = default;

  /// False at the end. A frame's reading is an empty ImageView.
  virtual bool next(Entry& entry) = 0;

  /// Gives a view of a frame, which it keeps in `pixels`; or nothing, if the frame is damaged.
  virtual std::optional<ImageView> load(Entry& /*entry*/, Pixels& /*pixels*/) { return std::nullopt; }

  /// Stands in for `load` where the frame can be left packed, and says so. Once it has, `load` is not called.
  virtual bool load_packed(Entry& /*entry*/, Frame& /*frame*/) { return false; }

  virtual double fraction_read() const = 0;
  const std::string& path() const { return path_; }
  const SkippedByReason& skipped() const { return skipped_; }

 protected:
  void skip(const char* reason, const std::string& place, const std::string& fault, std::int64_t count = 1) {
    Skipped& skipped = skipped_[reason];
    if (skipped.count == 0) skipped.first = place + ": " + fault;
    skipped.count += count;
  }

 private:
  std::string path_;
  SkippedByReason skipped_;
};

/// What it takes to open a sensor's stream. The stream keeps none of the references.
struct StreamRequest {
  const std::string& log;
  const Rig& rig;
  const Sensor& sensor;

  std::string key() const { return "sensors." + sensor.name; }
  bool wants_depth() const { return has_role(sensor, CameraRole::depth); }
};

/// Picks the reader that suits the sensor's source. This and the others throw Error.
std::unique_ptr<Stream> open_stream(const StreamRequest& request, SharedPasses& passes);

std::unique_ptr<Stream> open_record_stream(std::unique_ptr<Records> records, const StreamRequest& request);
std::unique_ptr<Stream> open_topic_frames(std::unique_ptr<TopicRecords> records,
                                          const StreamRequest& request);
std::unique_ptr<Stream> open_oxts_stream(const std::string& folder, const StreamRequest& request);
std::unique_ptr<Stream> open_picture_stream(const std::string& folder, const StreamRequest& request);
std::unique_ptr<Stream> open_video_stream(const std::string& path, const StreamRequest& request);

}  // namespace treadlight
