#include "cuda/quads.cuh"
#include "host/kernels/argument_checks.h"

namespace treadlight::cuda {
namespace {

template <int kPixelBytes>
__device__ __forceinline__ int grey_of(const std::uint8_t* bytes, PixelFormat format, int shift_bits) {
  if constexpr (kPixelBytes == 3) {
    const bool red_first = format == PixelFormat::rgb8;
    return grey_from_rgb(red_first ? bytes[0] : bytes[2], bytes[1], red_first ? bytes[2] : bytes[0]);
  } else if constexpr (kPixelBytes == 2) {
    if (format == PixelFormat::yuyv) return bytes[0];
    return format == PixelFormat::uyvy ? bytes[1] : grey_from_word(bytes, shift_bits);
  } else {
    return bytes[0];
  }
}

// Reads each word of the source once, since it may be mapped host memory that the GPU does not cache.
template <int kPixelBytes>
__global__ void __launch_bounds__(kQuadBlockThreads) convert(ImageView raw, Canvas grey) {
  const int x = 4 * column_in_grid();
  const int y = row_in_grid();
  if (x >= grey.size.width || y >= grey.size.height) return;
  const auto* words = reinterpret_cast<const unsigned*>(raw.data + y * raw.stride_bytes + x * kPixelBytes);
  std::uint8_t bytes[4 * kPixelBytes];
  UNROLL
  for (int word = 0; word < kPixelBytes; ++word) {
    const unsigned four = words[word];
    UNROLL
    for (int i = 0; i < 4; ++i) bytes[4 * word + i] = pixel_of(four, i);
  }
  const auto pixel = [&](int i) {
    return grey_of<kPixelBytes>(bytes + i * kPixelBytes, raw.format, raw.shift_bits);
  };
  store_quad(grey, x, y, make_quad(pixel));
}

}  // namespace

void queue_convert(Stream& stream, const ImageView& raw, const Canvas& grey) {
  const int bytes = bytes_per_pixel(raw.format);
  launch_per_quad(stream,
                  bytes == 1   ? convert<1>
                  : bytes == 2 ? convert<2>
                               : convert<3>,
                  grey.size, raw, grey);
}

}  // namespace treadlight::cuda
