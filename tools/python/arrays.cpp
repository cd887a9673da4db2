#include "tools/python/arrays.h"

#include <algorithm>
#include <array>

#include "pictures/raster.h"
#include "text/words.h"

namespace treadlight::python {
namespace {

struct Layout {
  const char* name;
  PixelFormat format;
  int channels;
  int bytes;  ///< of a channel
};

// The first of each shape and type is the default for it.
constexpr std::array<Layout, 8> kLayouts{{{"grey8", PixelFormat::grey8, 1, 1},
                                          {"grey16", PixelFormat::grey16, 1, 2},
                                          {"rgb8", PixelFormat::rgb8, 3, 1},
                                          {"bgr8", PixelFormat::bgr8, 3, 1},
                                          {"yuyv", PixelFormat::yuyv, 2, 1},
                                          {"uyvy", PixelFormat::uyvy, 2, 1},
                                          {"bayer8", PixelFormat::bayer8, 1, 1},
                                          {"bayer16", PixelFormat::bayer16, 1, 2}}};

const Layout& layout_of(std::int64_t channels, int bytes, const std::optional<std::string>& format) {
  std::vector<std::string> fitting;
  for (const Layout& layout : kLayouts) {
    if (layout.channels != channels || layout.bytes != bytes) continue;
    if (!format || *format == layout.name) return layout;
    fitting.emplace_back(layout.name);
  }
  if (fitting.empty()) {
    throw Error("a picture cannot have " + std::to_string(channels) + " channels of " +
                std::to_string(8 * bytes) + " bits; give 1 to 3 channels of uint8, or one of uint16");
  }
  throw Error("the format " + in_quotes(format.value_or("")) + " does not fit this array; use " +
              listed(fitting));
}

}  // namespace

ImageView view_of(const Array& picture, const std::optional<std::string>& format, int shift_bits) {
  const bool is_wide = picture.dtype() == nb::dtype<std::uint16_t>();
  if (!is_wide && picture.dtype() != nb::dtype<std::uint8_t>())
    throw Error("a picture's type must be uint8 or uint16; convert it with astype");
  if (picture.ndim() != 2 && picture.ndim() != 3)
    throw Error("a picture's shape must be (height, width) or (height, width, channels); reshape it");
  const auto extent = [&](std::size_t axis) {
    return axis < picture.ndim() ? static_cast<std::int64_t>(picture.shape(axis)) : 1;
  };
  const Layout& layout = layout_of(extent(2), is_wide ? 2 : 1, format);
  if (const auto fault = size_fault(extent(1), extent(0))) throw Error(*fault + "; give another picture");
  const std::int64_t row_length = extent(1) * layout.channels;
  const std::int64_t row_stride = extent(0) == 1 ? row_length : picture.stride(0);
  if (row_stride < row_length || (extent(1) > 1 && picture.stride(1) != layout.channels) ||
      (layout.channels > 1 && picture.stride(2) != 1)) {
    throw Error("a picture's rows must each lie in one piece, top to bottom; use numpy.ascontiguousarray");
  }
  if (shift_bits < 0 || shift_bits > 8)
    throw Error("shift_bits cannot be " + std::to_string(shift_bits) + "; give 0 to 8");
  return {static_cast<const std::uint8_t*>(picture.data()),
          static_cast<int>(extent(1)),
          static_cast<int>(extent(0)),
          row_stride * layout.bytes,
          layout.format,
          shift_bits};
}

}  // namespace treadlight::python
