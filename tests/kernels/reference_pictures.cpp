#include "host/kernels/argument_checks.h"
#include "tests/kernels/reference_kernels.h"

namespace treadlight::reference {
namespace {

int grey_at(const ImageView& source, int x, int y) {
  const std::uint8_t* bytes = source.data + y * source.stride_bytes + x * bytes_per_pixel(source.format);
  switch (source.format) {
    case PixelFormat::grey16:
    case PixelFormat::bayer16:
      return grey_from_word(bytes, source.shift_bits);
    case PixelFormat::uyvy:
      return bytes[1];
    case PixelFormat::rgb8:
      return grey_from_rgb(bytes[0], bytes[1], bytes[2]);
    case PixelFormat::bgr8:
      return grey_from_rgb(bytes[2], bytes[1], bytes[0]);
    default:
      return bytes[0];
  }
}

/// The rounded mean around (x, y), with these weights each way and a mirrored edge.
int blurred(const Plane& source, const std::vector<int>& weights, int x, int y) {
  const int radius = static_cast<int>(weights.size()) / 2;
  int sum = 0;
  int total = 0;
  for (int dy = -radius; dy <= radius; ++dy) {
    for (int dx = -radius; dx <= radius; ++dx) {
      const int weight = weights[dy + radius] * weights[dx + radius];
      sum += weight * source.at(mirrored(x + dx, source.size.width), mirrored(y + dy, source.size.height));
      total += weight;
    }
  }
  return (sum + total / 2) / total;
}

template <class Values>
Grid<int> box_sums(const Values& values) {
  const auto across = make_grid<int>(values.size, [&](int x, int y) {
    int sum = 0;
    for (int dx = -kTextureRadius; dx <= kTextureRadius; ++dx) sum += values.at(x + dx, y);
    return sum;
  });
  return make_grid<int>(values.size, [&](int x, int y) {
    int sum = 0;
    for (int dy = -kTextureRadius; dy <= kTextureRadius; ++dy) sum += across.at(x, y + dy);
    return sum;
  });
}

}  // namespace

Pixels to_grey(const ImageView& source) {
  const Size size{source.width, source.height};
  Pixels grey = make_grid<std::uint8_t>(size, [&](int x, int y) { return grey_at(source, x, y); });
  if (source.format != PixelFormat::bayer8 && source.format != PixelFormat::bayer16) return grey;
  const Plane mosaic{grey.values.data(), size.width, size};
  const std::vector<int> weights{1, 2, 1};
  return make_grid<std::uint8_t>(size, [&](int x, int y) { return blurred(mosaic, weights, x, y); });
}

Pixels halve(const Plane& source) {
  const std::vector<int> weights{1, 4, 6, 4, 1};
  return make_grid<std::uint8_t>(half_size(source.size),
                                 [&](int x, int y) { return blurred(source, weights, 2 * x, 2 * y); });
}

Pixels normalise(const Plane& source, const Plane* mask) {
  const Grid<int> sums = box_sums(source);
  const auto detail = make_grid<int>(
      source.size, [&](int x, int y) { return kTextureArea * source.at(x, y) - sums.at(x, y); });
  const Grid<int> contrast =
      box_sums(make_grid<int>(source.size, [&](int x, int y) { return detail_size(detail.at(x, y)); }));
  return make_grid<std::uint8_t>(source.size, [&](int x, int y) {
    const bool hidden = mask != nullptr && mask->at(x, y) == 0;
    return hidden ? kNeutralGrey : texture_pixel(detail.at(x, y), contrast.at(x, y));
  });
}

}  // namespace treadlight::reference
