#include "capture/devices/camera.h"

#include <fmt/format.h>
#include <libv4l2.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>

#include "capture/devices/camera_controls.h"
#include "capture/devices/clock_map.h"
#include "capture/devices/frame_maker.h"
#include "capture/devices/video_node.h"
#include "capture/logs/skipped.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::uint32_t kBuffers = 6;
constexpr std::int64_t kLongestSilenceNs = 5'000'000'000;
constexpr std::int64_t kExposureCheckNs = 1'000'000'000;
constexpr std::uint32_t kLongestSkip = 100'000;  // a longer one is a counter that has been reset

std::uint32_t choose_format(const VideoNode& video, const std::string& named, std::uint32_t current) {
  if (named.empty() && find_camera_format(current) != nullptr) return current;
  const std::vector<std::uint32_t> offered = video.formats();
  std::vector<std::string> usable;
  for (const CameraFormat& format : camera_formats()) {
    if (std::find(offered.begin(), offered.end(), format.code) == offered.end()) continue;
    if (named.empty() || format_code(named) == format.code) return format.code;
    usable.push_back(format_name(format.code));
  }
  const std::string path = printable(video.node().path());
  if (usable.empty())
    throw Error(path + " has no format that can be read; docs/live.md lists those that can");
  throw Error(
      fmt::format("{} has no format {} that can be read; use {}", path, in_quotes(named), listed(usable)));
}

FrameLayout negotiate(const VideoNode& video, const Sensor& sensor) {
  const std::string path = printable(video.node().path());
  if (!video.streams_pictures())
    throw Error(path + " gives no pictures; take a camera's path from \"treadlight doctor\"");
  v4l2_format format{};
  format.type = video.type();
  video.require(VIDIOC_G_FMT, &format, "give its format");
  // The size and the code stand at the same place for one plane as for several.
  v4l2_pix_format& picture = format.fmt.pix;
  const Device& device = sensor.device;
  const Intrinsics& lens = sensor.camera.intrinsics;
  const std::uint32_t code = choose_format(video, device.format, picture.pixelformat);
  const std::uint32_t width = device.width > 0 ? device.width : lens.width > 0 ? lens.width : picture.width;
  const std::uint32_t height = device.height > 0 ? device.height
                               : lens.height > 0 ? lens.height
                                                 : picture.height;
  if (code != picture.pixelformat || width != picture.width || height != picture.height) {
    format.fmt = {};
    picture.width = width;
    picture.height = height;
    picture.pixelformat = code;
    (video.is_multiplanar() ? format.fmt.pix_mp.field : picture.field) = V4L2_FIELD_NONE;
    video.require(VIDIOC_S_FMT, &format, "change its format");
  }
  if (code != picture.pixelformat || width != picture.width || height != picture.height) {
    throw Error(fmt::format(
        "{} cannot give {} at {}x{}, and offers {} at {}x{}; choose from \"treadlight doctor\"", path,
        format_name(code), width, height, format_name(picture.pixelformat), picture.width, picture.height));
  }
  const CameraFormat& facts = *find_camera_format(code);
  const std::uint32_t stride =
      video.is_multiplanar() ? format.fmt.pix_mp.plane_fmt[0].bytesperline : picture.bytesperline;
  return {facts, static_cast<int>(width), static_cast<int>(height),
          std::max(stride, width * facts.bytes_per_pixel)};
}

/// A buffer's description, of which only the first plane matters: it holds the brightness.
struct Buffer {
  Buffer(const VideoNode& video, std::uint32_t index) : has_planes(video.is_multiplanar()) {
    facts.type = video.type();
    facts.memory = V4L2_MEMORY_MMAP;
    facts.index = index;
    if (!has_planes) return;
    facts.m.planes = planes.data();
    facts.length = planes.size();
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;

  std::size_t length() const { return has_planes ? planes[0].length : facts.length; }
  std::int64_t map_offset() const { return has_planes ? planes[0].m.mem_offset : facts.m.offset; }
  std::size_t end() const {
    return std::min<std::size_t>(has_planes ? planes[0].bytesused : facts.bytesused, length());
  }
  std::size_t start() const { return std::min<std::size_t>(planes[0].data_offset, end()); }

  bool has_planes;
  v4l2_buffer facts{};
  std::array<v4l2_plane, VIDEO_MAX_PLANES> planes{};
};

struct Unmap {
  std::size_t length = 0;
  void operator()(std::uint8_t* start) const { v4l2_munmap(start, length); }
};

class Camera : public Connection {
 public:
  Camera(const std::string& path, const Sensor& described, std::size_t sensor)
      : video_(path),
        sensor_(sensor),
        readout_s_(described.camera.readout_s),
        maker_(negotiate(video_, described)),
        controls_(path,
                  [this](unsigned long request, void* argument) { return video_.ask(request, argument); }) {
    map_buffers();  // first, since it shows that the camera is busy before another program's settings change
    controls_.apply(described.device, video_.type());
    exposure_s_ = controls_.exposure_s();
    exposure_varies_ = exposure_s_ > 0 && described.device.exposure_s == 0;
    std::uint32_t type = video_.type();
    video_.require(VIDIOC_STREAMON, &type, "start streaming");
    arrival_ns_ = monotonic_ns();
  }

  ~Camera() override {
    std::uint32_t type = video_.type();
    video_.ask(VIDIOC_STREAMOFF, &type);
  }

  void read(Receiver& receiver) override {
    if (!video_.node().wait(kWaitMs)) {
      if (monotonic_ns() - arrival_ns_ < kLongestSilenceNs) return;
      throw Error(printable(video_.node().path()) +
                  " sends no frames; check its cable, and the bandwidth of its bus");
    }
    Buffer buffer(video_, 0);
    if (!video_.ask(VIDIOC_DQBUF, &buffer.facts)) {
      if (errno == EAGAIN) return;
      video_.node().fail("give a frame");
    }
    arrival_ns_ = monotonic_ns();
    count_skipped(buffer.facts.sequence, receiver);
    pass_on(buffer, receiver);
    video_.require(VIDIOC_QBUF, &buffer.facts, "take a buffer back");
    // Over USB this takes milliseconds, so it comes after the frame, and seldom.
    if (exposure_varies_ && arrival_ns_ - exposure_checked_ns_ > kExposureCheckNs) {
      exposure_s_ = controls_.exposure_s();
      exposure_checked_ns_ = arrival_ns_;
    }
  }

 private:
  void map_buffers() {
    v4l2_requestbuffers request{};
    request.count = kBuffers;
    request.type = video_.type();
    request.memory = V4L2_MEMORY_MMAP;
    video_.require(VIDIOC_REQBUFS, &request, "make buffers");
    for (std::uint32_t index = 0; index < request.count; ++index) {
      Buffer buffer(video_, index);
      video_.require(VIDIOC_QUERYBUF, &buffer.facts, "describe a buffer");
      void* const start = v4l2_mmap(nullptr, buffer.length(), PROT_READ | PROT_WRITE, MAP_SHARED,
                                    video_.node().descriptor(), buffer.map_offset());
      if (start == MAP_FAILED) video_.node().fail("map a buffer");
      mapped_.emplace_back(static_cast<std::uint8_t*>(start), Unmap{buffer.length()});
      video_.require(VIDIOC_QBUF, &buffer.facts, "take a buffer");
    }
  }

  void count_skipped(std::uint32_t sequence, Receiver& receiver) {
    const std::uint32_t skipped = sequence - sequence_.value_or(sequence - 1) - 1;
    if (skipped > 0 && skipped < kLongestSkip) receiver.drop(sensor_, kMissingFrame, skipped, "");
    sequence_ = sequence;
  }

  void pass_on(const Buffer& buffer, Receiver& receiver) {
    std::optional<ImageView> picture;
    if ((buffer.facts.flags & V4L2_BUF_FLAG_ERROR) == 0)
      picture = maker_.picture(mapped_.at(buffer.facts.index).get() + buffer.start(),
                               buffer.end() - buffer.start());
    if (!picture) return receiver.drop(sensor_, kDamagedFrame, 1, "");

    const timeval& stamp = buffer.facts.timestamp;
    const std::int64_t stamp_ns = std::int64_t{stamp.tv_sec} * 1'000'000'000 + stamp.tv_usec * 1000;
    const bool was_foreign = clock_.is_foreign();
    const std::int64_t time_ns = stamp_ns == 0 ? arrival_ns_ : clock_.map(stamp_ns, arrival_ns_);
    if (clock_.is_foreign() && !was_foreign) receiver.notice(sensor_, "stamps on another clock", "");
    // What is known only from arrivals is the time of the frame's end, whatever the driver stamps.
    const std::uint32_t flags =
        stamp_ns == 0 || clock_.is_foreign() ? V4L2_BUF_FLAG_TSTAMP_SRC_EOF : buffer.facts.flags;
    const double offset_s = mid_exposure_offset_s(flags, exposure_s_, readout_s_);
    receiver.take({sensor_, time_ns + std::llround(offset_s * 1e9), *picture});
  }

  VideoNode video_;
  std::size_t sensor_;
  double readout_s_;
  FrameMaker maker_;
  CameraControls controls_;
  std::vector<std::unique_ptr<std::uint8_t, Unmap>> mapped_;
  DriverClock clock_;
  double exposure_s_ = 0;
  bool exposure_varies_ = false;
  std::int64_t exposure_checked_ns_ = 0;
  std::int64_t arrival_ns_ = 0;
  std::optional<std::uint32_t> sequence_;
};

}  // namespace

std::unique_ptr<Connection> open_camera(const std::string& path, const Sensor& described,
                                        std::size_t sensor) {
  return std::make_unique<Camera>(path, described, sensor);
}

}  // namespace treadlight
