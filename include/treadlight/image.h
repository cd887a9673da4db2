#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace treadlight {

enum class PixelFormat {
  grey8,
  grey16,  ///< little-endian words; see ImageView::shift_bits
  yuyv,
  uyvy,
  nv12,  ///< only the luma plane is read
  rgb8,
  bgr8,
  bayer8,   ///< any of the four colour orders
  bayer16,  ///< little-endian words; see ImageView::shift_bits
};

/// Pixels that the caller owns. Pixel centres are at whole coordinates, x to the right and y down.
struct ImageView {
  const std::uint8_t* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride_bytes = 0;
  PixelFormat format = PixelFormat::grey8;
  /// For 16-bit formats, the right shift that leaves the top eight bits in use: 8 for Y16, 2 for Y10.
  int shift_bits = 8;
};

/// An 8-bit picture that owns its pixels, row after row without padding.
struct GreyImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> pixels;

  ImageView view() const { return {pixels.data(), width, height, width, PixelFormat::grey8}; }
};

}  // namespace treadlight
