#include "tools/live/held_sample.h"

namespace treadlight {
namespace {

std::size_t bytes_per_pixel(PixelFormat format) {
  if (format == PixelFormat::rgb8 || format == PixelFormat::bgr8) return 3;
  return format == PixelFormat::grey8 || format == PixelFormat::nv12 || format == PixelFormat::bayer8 ? 1 : 2;
}

}  // namespace

HeldSample hold(const Sample& sample, std::int64_t arrival_ns) {
  HeldSample held{sample, arrival_ns, nullptr};
  auto* const view = std::get_if<ImageView>(&held.sample.reading);
  if (view == nullptr) return held;
  const std::size_t row_bytes = view->width * bytes_per_pixel(view->format);
  const auto pixels = std::make_shared<std::vector<std::uint8_t>>();
  pixels->reserve(row_bytes * view->height);
  for (int y = 0; y < view->height; ++y) {
    const std::uint8_t* row = view->data + y * view->stride_bytes;
    pixels->insert(pixels->end(), row, row + row_bytes);
  }
  view->data = pixels->data();
  view->stride_bytes = static_cast<std::ptrdiff_t>(row_bytes);
  held.pixels = pixels;
  return held;
}

}  // namespace treadlight
