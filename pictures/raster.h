#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "treadlight/image.h"

namespace treadlight {

/// Bounds on what a file's header can make us allocate. They also keep every pixel index within an int.
constexpr std::int64_t kMaxPictureSide = 16384;
constexpr std::int64_t kMaxPicturePixels = std::int64_t{1} << 25;

/// A picture as its file holds it: rows without padding, channels interleaved, the high byte first.
struct Raster {
  int width = 0;
  int height = 0;
  int channels = 1;  ///< 1 for grey, 3 for red, green, blue
  int sample_bytes = 1;
  int white = 255;  ///< the largest value; zero for 16-bit samples of unstated depth
  std::vector<std::uint8_t> bytes;

  std::size_t row_bytes() const { return static_cast<std::size_t>(width) * channels * sample_bytes; }
  std::size_t byte_count() const { return row_bytes() * height; }
};

/// Distances along the optical axis, row after row without padding. Zero is unknown.
struct DepthImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint16_t> depths_mm;

  ImageView view() const {
    return {reinterpret_cast<const std::uint8_t*>(depths_mm.data()), width, height, 2 * width,
            PixelFormat::grey16};
  }
};

/// With the weights of ITU-R BT.601.
constexpr std::uint32_t luma(std::uint32_t red, std::uint32_t green, std::uint32_t blue) {
  return (4899 * red + 9617 * green + 1868 * blue + 8192) >> 14;
}

/// Why a picture of this size is refused, if it is.
std::optional<std::string> size_fault(std::int64_t width, std::int64_t height);

/// The fewest of 8, 10, 12, 14 and 16 bits that hold every sample of a 16-bit raster.
int bits_in_use(const Raster& raster);

/// Scales `white` to 255. May swap buffers with `raster`.
void to_grey(Raster& raster, GreyImage& picture);

/// Takes the samples as they are. Gives the fault unless they are 16-bit grey.
std::optional<std::string> to_depth(const Raster& raster, DepthImage& picture);

}  // namespace treadlight
