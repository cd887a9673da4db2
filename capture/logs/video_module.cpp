#include <cmath>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/videoio.hpp>

#include "capture/logs/video_file.h"
#include "pictures/raster.h"

namespace treadlight {
namespace {

class OpenCvVideo : public VideoFile {
 public:
  // FFmpeg by name, since other readers take a path for a pipeline or for a pattern of names.
  explicit OpenCvVideo(const char* path) : capture_(path, cv::CAP_FFMPEG) {}

  bool usable() const {
    return capture_.isOpened() &&
           !size_fault(whole(cv::CAP_PROP_FRAME_WIDTH), whole(cv::CAP_PROP_FRAME_HEIGHT));
  }

  bool read(GreyImage& picture, double& time_s) override {
    try {
      if (!capture_.read(frame_) || frame_.type() != CV_8UC3 || size_fault(frame_.cols, frame_.rows))
        return false;
    } catch (const cv::Exception&) {
      return false;
    }
    time_s = capture_.get(cv::CAP_PROP_POS_MSEC) / 1000;
    picture.width = frame_.cols;
    picture.height = frame_.rows;
    picture.pixels.resize(frame_.total());
    std::uint8_t* out = picture.pixels.data();
    for (int y = 0; y < frame_.rows; ++y) {
      const std::uint8_t* bgr = frame_.ptr(y);
      for (int x = 0; x < frame_.cols; ++x, bgr += 3)
        *out++ = static_cast<std::uint8_t>(luma(bgr[2], bgr[1], bgr[0]));
    }
    return true;
  }

  std::int64_t frame_count() const override { return whole(cv::CAP_PROP_FRAME_COUNT); }
  double fps() const override { return capture_.get(cv::CAP_PROP_FPS); }

 private:
  std::int64_t whole(int property) const {
    const double value = capture_.get(property);
    return value > 0 && value < 1e12 ? std::llround(value) : 0;
  }

  cv::VideoCapture capture_;
  cv::Mat frame_;
};

}  // namespace

VideoFile* treadlight_open_video_v1(const char* path) {
  setenv("OPENCV_FFMPEG_LOGLEVEL", "-8", 0);  // quiet, unless the user asks otherwise
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  try {
    auto video = std::make_unique<OpenCvVideo>(path);
    return video->usable() ? video.release() : nullptr;
  } catch (const cv::Exception&) {
    return nullptr;
  }
}

}  // namespace treadlight
