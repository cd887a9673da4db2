#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "treadlight/image.h"

namespace treadlight {

/// A V4L2 pixel format that can be read.
struct CameraFormat {
  std::uint32_t code;
  std::optional<PixelFormat> pixels;  ///< nothing for JPEG
  int bytes_per_pixel;                ///< in the first plane
  int bits;                           ///< of each value
};

/// The best for tracking come first.
const std::vector<CameraFormat>& camera_formats();
const CameraFormat* find_camera_format(std::uint32_t code);

/// The four characters, without blanks at the end.
std::string format_name(std::uint32_t code);

/// From the four characters, or from "MJPEG", "RGB", "BGR" or "GRAY", in any case.
std::optional<std::uint32_t> format_code(const std::string& name);

/// The shift that brings a 16-bit picture to eight bits. It is `least_shift`, or more if higher bits are in
/// use: a Jetson puts ten bits at a place in the word that differs by board.
int shift_in_use(const ImageView& picture, int least_shift);

}  // namespace treadlight
