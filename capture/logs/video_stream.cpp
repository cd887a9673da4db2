#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "capture/logs/camera_times.h"
#include "capture/logs/stream.h"
#include "capture/logs/video_file.h"
#include "modules/load_module.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// A failed read is a damaged frame if another frame follows within this many, and else the end.
constexpr int kMaxDamagedRun = 100;
// Containers estimate their frame count from the duration.
constexpr std::int64_t kCountTolerance = 2;
constexpr double kMaxVideoSeconds = 1e9;

std::unique_ptr<VideoFile> open_video(const std::string& path, const StreamRequest& request) {
  const auto open = reinterpret_cast<decltype(&treadlight_open_video_v1)>(
      load_module("video", "treadlight_open_video_v1", path + ": reading a video file"));
  std::unique_ptr<VideoFile> video(open(std::filesystem::absolute(path).c_str()));
  if (!video) {
    throw Error(fmt::format(
        "{}: is not a video that FFmpeg can read; set {}.source to a whole video file or a folder "
        "of pictures",
        path, request.key()));
  }
  return video;
}

class VideoStream : public Stream {
 public:
  VideoStream(const std::string& file, const StreamRequest& request)
      : Stream(file), times_(open_camera_times(file, request)), video_(open_video(file, request)) {}

  bool next(Entry& entry) override {
    entry.sample.reading = ImageView{};
    entry.pixels.grey = std::move(spare_);
    while (read_frame(entry.pixels.grey)) {
      const FrameTime time = times_ ? times_->at(index_) : FrameTime{std::llround(time_s_ * 1e9), {}, {}};
      if (time.time_ns) {
        entry.sample.time_ns = *time.time_ns;
        entry.place = place(index_);
        return true;
      }
      skip(kNoTime, time.place, time.fault);
    }
    return false;
  }

  std::optional<ImageView> load(Entry& entry, Pixels& pixels) override {
    spare_ = std::exchange(pixels.grey, std::move(entry.pixels.grey));
    return pixels.grey.view();
  }

  double fraction_read() const override {
    return static_cast<double>(index_ + 1) / static_cast<double>(std::max(video_->frame_count(), index_ + 2));
  }

 private:
  std::string place(std::int64_t index) const { return fmt::format("{}, frame {}", path(), index); }

  bool read_frame(GreyImage& picture) {
    for (int failures = 0; failures <= kMaxDamagedRun; ++failures) {
      double time_s = 0;
      if (!video_->read(picture, time_s)) continue;
      if (failures > 0) skip(kDamagedFrame, place(index_ + 1), "cannot be decoded", failures);
      // OpenCV gives no time for the frames that a decoder holds back until the end of the file.
      const double period_s = video_->fps() > 1e-3 ? 1 / video_->fps() : 0;
      const bool stamped = (index_ < 0 || time_s > time_s_) && std::abs(time_s) < kMaxVideoSeconds;
      time_s_ = stamped ? time_s : time_s_ + period_s * (failures + 1);
      index_ += failures + 1;
      return true;
    }
    const std::int64_t missing = video_->frame_count() - (index_ + 1);
    if (missing > kCountTolerance) skip(kMissingFrame, place(index_ + 1), "the video ends early", missing);
    return false;
  }

  std::unique_ptr<FrameTimes> times_;
  std::unique_ptr<VideoFile> video_;
  std::int64_t index_ = -1;
  double time_s_ = 0;
  GreyImage spare_;
};

}  // namespace

std::unique_ptr<Stream> open_video_stream(const std::string& path, const StreamRequest& request) {
  if (request.wants_depth()) {
    throw Error(fmt::format("{}: a video holds no depths; set {}.source to a folder of 16-bit PNG pictures",
                            path, request.key()));
  }
  return std::make_unique<VideoStream>(path, request);
}

}  // namespace treadlight
