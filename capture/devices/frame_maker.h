#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "capture/devices/camera_formats.h"
#include "pictures/read_picture.h"

namespace treadlight {

/// What a camera has granted.
struct FrameLayout {
  CameraFormat format;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride_bytes = 0;
};

/// Makes pictures of one camera's buffers.
class FrameMaker {
 public:
  explicit FrameMaker(const FrameLayout& layout) : layout_(layout), shift_bits_(layout.format.bits - 8) {}

  /// Nothing for a buffer that is cut short or does not decode. The picture lasts as long as the buffer, and
  /// until the next call.
  std::optional<ImageView> picture(const std::uint8_t* bytes, std::size_t size);

 private:
  FrameLayout layout_;
  int shift_bits_;
  PictureReader jpeg_;
  GreyImage decoded_;
};

}  // namespace treadlight
