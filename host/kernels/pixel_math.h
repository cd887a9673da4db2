#pragma once

// The exact arithmetic of the kernels that make one picture from another. Every back end gives these bits.

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "host/kernels/host_device.h"
#include "host/kernels/kernel_types.h"

namespace treadlight {

/// Borrowed 8-bit pixels, in host or device memory.
struct Plane {
  const std::uint8_t* data = nullptr;
  std::ptrdiff_t stride = 0;
  Size size;

  TREADLIGHT_HOST_DEVICE const std::uint8_t* row(int y) const { return data + y * stride; }

  /// The edge repeats.
  TREADLIGHT_HOST_DEVICE int at(int x, int y) const {
    return row(clamped(y, 0, size.height - 1))[clamped(x, 0, size.width - 1)];
  }
};

/// Mirrors an index about the first and last pixel (2 1 | 0 1 2), as `halve` and the Bayer blur do.
TREADLIGHT_HOST_DEVICE inline int mirrored(int index, int count) {
  if (count == 1) return 0;
  while (index < 0 || index >= count) index = index < 0 ? -index : 2 * (count - 1) - index;
  return index;
}

// ---- upload. A Bayer mosaic is cut to 8 bits, then blurred by 1 2 1 each way, (sum + 8) >> 4. That is
// (R + 2G + B) / 4 centred on every pixel, whatever the colour order.

/// BT.601 luma, in 256ths.
constexpr int kRedWeight = 77;
constexpr int kGreenWeight = 150;
constexpr int kBlueWeight = 29;

TREADLIGHT_HOST_DEVICE inline std::uint8_t grey_from_rgb(int red, int green, int blue) {
  return static_cast<std::uint8_t>((kRedWeight * red + kGreenWeight * green + kBlueWeight * blue + 128) >> 8);
}

/// `bytes` is a little-endian word at any alignment.
TREADLIGHT_HOST_DEVICE inline std::uint8_t grey_from_word(const std::uint8_t* bytes, int shift_bits) {
  return static_cast<std::uint8_t>(clamped((bytes[0] | bytes[1] << 8) >> shift_bits, 0, 255));
}

// ---- remap and warp

constexpr int kFractionBits = 7;
constexpr int kFixedOne = 1 << kFractionBits;

/// A position in 128ths of a pixel.
struct FixedPoint {
  std::int32_t x = 0;
  std::int32_t y = 0;
};

/// What a remap table holds for `source`: the nearest fixed position inside a picture of `size`.
TREADLIGHT_HOST_DEVICE inline FixedPoint table_entry(Point source, Size size) {
  const float x = clamped(source.x, 0.0F, static_cast<float>(size.width - 1));
  const float y = clamped(source.y, 0.0F, static_cast<float>(size.height - 1));
  return {static_cast<std::int32_t>(rintf(x * kFixedOne)), static_cast<std::int32_t>(rintf(y * kFixedOne))};
}

/// The bilinear blend of four pixels, times 128 * 128. The edge repeats.
TREADLIGHT_HOST_DEVICE inline int bilinear_sum(const Plane& plane, FixedPoint position) {
  const int x = position.x >> kFractionBits;
  const int y = position.y >> kFractionBits;
  const int right = position.x & (kFixedOne - 1);
  const int down = position.y & (kFixedOne - 1);
  const int top = plane.at(x, y) * (kFixedOne - right) + plane.at(x + 1, y) * right;
  const int bottom = plane.at(x, y + 1) * (kFixedOne - right) + plane.at(x + 1, y + 1) * right;
  return top * (kFixedOne - down) + bottom * down;
}

TREADLIGHT_HOST_DEVICE inline std::uint8_t bilinear(const Plane& plane, FixedPoint position) {
  return static_cast<std::uint8_t>((bilinear_sum(plane, position) + kFixedOne * kFixedOne / 2) >>
                                   (2 * kFractionBits));
}

/// Pixel (x, y) of `warp`. `h` is the nine numbers of the homography.
TREADLIGHT_HOST_DEVICE inline std::uint8_t warped_pixel(const Plane& source, const float* h, int x, int y) {
  const auto column = static_cast<float>(x);
  const auto row = static_cast<float>(y);
  const float depth = unfused(h[6], column) + (unfused(h[7], row) + h[8]);
  if (!(depth > 0)) return kNeutralGrey;
  const float scale = kFixedOne / depth;
  const float u = rintf(unfused(unfused(h[0], column) + (unfused(h[1], row) + h[2]), scale));
  const float v = rintf(unfused(unfused(h[3], column) + (unfused(h[4], row) + h[5]), scale));
  const bool inside = u >= 0 && u <= static_cast<float>((source.size.width - 1) * kFixedOne) &&  //
                      v >= 0 && v <= static_cast<float>((source.size.height - 1) * kFixedOne);
  if (!inside) return kNeutralGrey;
  return bilinear(source, {static_cast<std::int32_t>(u), static_cast<std::int32_t>(v)});
}

// ---- normalise. A pixel's `detail` is 81 times itself less its 9x9 sum, and its `contrast` is the 9x9 sum
// of `detail_size`. Both sums repeat the edge of what they add up, and fit 16 bits.

constexpr int kTextureRadius = 4;
constexpr int kTextureArea = (2 * kTextureRadius + 1) * (2 * kTextureRadius + 1);
constexpr int kDetailShift = 4;
constexpr int kMaxDetailSize = 65535 / kTextureArea;
/// A mean difference of half a grey level.
constexpr int kContrastFloor = (kTextureArea * kTextureArea >> kDetailShift) / 2;
/// A difference of the mean size becomes 30 grey levels, so Gaussian texture gets a deviation near 37.
constexpr float kTextureGain = 152;

TREADLIGHT_HOST_DEVICE inline int detail_size(int detail) {
  const int size = ((detail < 0 ? -detail : detail) + (1 << (kDetailShift - 1))) >> kDetailShift;
  return size < kMaxDetailSize ? size : kMaxDetailSize;
}

TREADLIGHT_HOST_DEVICE inline std::uint8_t texture_pixel(int detail, int contrast) {
  const auto divisor = static_cast<float>(contrast > kContrastFloor ? contrast : kContrastFloor);
  const auto level = static_cast<int>(rintf(static_cast<float>(detail) * kTextureGain / divisor));
  return static_cast<std::uint8_t>(clamped(kNeutralGrey + level, 0, 255));
}

}  // namespace treadlight
