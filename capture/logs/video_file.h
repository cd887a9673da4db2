#pragma once

#include <cstdint>

#include "treadlight/image.h"

namespace treadlight {

/// What the video module gives the program. Nothing here throws or prints.
class VideoFile {
 public:
  virtual ~VideoFile() = default;

  /// False at the end, or for a frame that cannot be decoded. `time_s` is from the start of the file.
  virtual bool read(GreyImage& picture, double& time_s) = 0;

  /// Both as the container states them, which may be a guess or zero.
  virtual std::int64_t frame_count() const = 0;
  virtual double fps() const = 0;
};

/// The module's entry. `path` is absolute. The caller owns the result, which is null if the file is no video.
extern "C" VideoFile* treadlight_open_video_v1(const char* path);

}  // namespace treadlight
