#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <string>
#include <vector>

#include "capture/devices/node.h"

namespace treadlight {

/// A V4L2 node, opened through libv4l2 with its conversions off, so that frames come as the camera makes
/// them.
class VideoNode {
 public:
  /// Throws Error.
  explicit VideoNode(const std::string& path);
  VideoNode(const VideoNode&) = delete;
  VideoNode& operator=(const VideoNode&) = delete;
  ~VideoNode();

  const Node& node() const { return node_; }
  const std::string& card() const { return card_; }
  bool streams_pictures() const { return streams_pictures_; }  ///< a webcam's second node has only metadata
  bool is_multiplanar() const { return type_ == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE; }
  std::uint32_t type() const { return type_; }

  /// False on failure, with errno set.
  bool ask(unsigned long request, void* argument) const;
  /// Throws Error on failure.
  void require(unsigned long request, void* argument, const char* action) const;

  std::vector<std::uint32_t> formats() const;
  /// Such as "640x480 at 60 Hz", with the highest rate of each size.
  std::vector<std::string> sizes(std::uint32_t format) const;

 private:
  Node node_;
  std::string card_;
  bool streams_pictures_ = false;
  std::uint32_t type_ = V4L2_BUF_TYPE_VIDEO_CAPTURE;
};

}  // namespace treadlight
