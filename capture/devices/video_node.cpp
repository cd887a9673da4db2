#include "capture/devices/video_node.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <libv4l2.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <mutex>

namespace treadlight {
namespace {

// libv4l2 keeps its log and its table of descriptors in globals.
std::mutex library_table;

double top_rate_hz(const VideoNode& video, std::uint32_t format, std::uint32_t width, std::uint32_t height) {
  v4l2_frmivalenum entry{};
  entry.pixel_format = format;
  entry.width = width;
  entry.height = height;
  double top_hz = 0;
  for (; video.ask(VIDIOC_ENUM_FRAMEINTERVALS, &entry); ++entry.index) {
    const v4l2_fract interval =
        entry.type == V4L2_FRMIVAL_TYPE_DISCRETE ? entry.discrete : entry.stepwise.min;
    if (interval.numerator > 0) top_hz = std::max(top_hz, 1.0 * interval.denominator / interval.numerator);
    if (entry.type != V4L2_FRMIVAL_TYPE_DISCRETE) break;
  }
  return top_hz;
}

}  // namespace

VideoNode::VideoNode(const std::string& path) : node_(Node::open(path, O_RDWR)) {
  v4l2_capability about{};
  if (ioctl(node_.descriptor(), VIDIOC_QUERYCAP, &about) != 0) node_.fail("describe itself");
  card_ = reinterpret_cast<const char*>(about.card);
  const std::uint32_t can =
      (about.capabilities & V4L2_CAP_DEVICE_CAPS) != 0 ? about.device_caps : about.capabilities;
  streams_pictures_ = (can & V4L2_CAP_STREAMING) != 0 &&
                      (can & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) != 0;
  if ((can & V4L2_CAP_VIDEO_CAPTURE_MPLANE) != 0) type_ = V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  // The library's plug-in would disguise a multi-planar camera, and hide its formats of several planes. Calls
  // for a descriptor that it has not been given go straight to the kernel.
  if (is_multiplanar() || !streams_pictures_) return;
  const std::lock_guard lock(library_table);
  if (v4l2_log_file == nullptr) v4l2_log_file = std::fopen("/dev/null", "we");  // we say it, with the cure
  if (v4l2_fd_open(node_.descriptor(), V4L2_DISABLE_CONVERSION) < 0) node_.fail("work with libv4l2");
}

VideoNode::~VideoNode() {
  const std::lock_guard lock(library_table);
  v4l2_close(node_.release());
}

bool VideoNode::ask(unsigned long request, void* argument) const {
  while (v4l2_ioctl(node_.descriptor(), request, argument) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

void VideoNode::require(unsigned long request, void* argument, const char* action) const {
  if (!ask(request, argument)) node_.fail(action);
}

std::vector<std::uint32_t> VideoNode::formats() const {
  std::vector<std::uint32_t> codes;
  v4l2_fmtdesc entry{};
  for (entry.type = type_; ask(VIDIOC_ENUM_FMT, &entry); ++entry.index) codes.push_back(entry.pixelformat);
  return codes;
}

std::vector<std::string> VideoNode::sizes(std::uint32_t format) const {
  std::vector<std::string> sizes;
  v4l2_frmsizeenum entry{};
  for (entry.pixel_format = format; ask(VIDIOC_ENUM_FRAMESIZES, &entry); ++entry.index) {
    if (entry.type != V4L2_FRMSIZE_TYPE_DISCRETE) {
      const v4l2_frmsize_stepwise& range = entry.stepwise;
      return {fmt::format("{}x{} to {}x{}", range.min_width, range.min_height, range.max_width,
                          range.max_height)};
    }
    const auto [width, height] = entry.discrete;
    const double top_hz = top_rate_hz(*this, format, width, height);
    sizes.push_back(fmt::format("{}x{}", width, height) +
                    (top_hz > 0 ? fmt::format(" at {:.4g} Hz", top_hz) : ""));
  }
  return sizes;
}

}  // namespace treadlight
