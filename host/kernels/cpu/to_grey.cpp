// Pixel formats to grey. The source is the caller's memory, so no read may pass the end of a row.

#include <cstring>

#include "host/kernels/cpu/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/to_grey.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// `convert` turns the bytes of kLanes16 pixels into their grey levels.
template <int kBytesPerPixel, class Convert>
void convert_rows(const ImageView& source, const Canvas& grey, const Convert& convert) {
  const int whole = source.width / kLanes16 * kLanes16;
  const std::size_t rest_bytes = static_cast<std::size_t>(source.width - whole) * kBytesPerPixel;
  std::uint8_t rest[kLanes16 * kBytesPerPixel] = {};
  for (int y = 0; y < source.height; ++y) {
    const std::uint8_t* in = source.data + y * source.stride_bytes;
    std::uint8_t* out = grey.row(y);
    for (int x = 0; x < whole; x += kLanes16) {
      store_pixels(hn::BitCast(kI16, convert(in + x * kBytesPerPixel)), out + x);
    }
    if (rest_bytes == 0) continue;
    std::memcpy(rest, in + whole * kBytesPerPixel, rest_bytes);
    store_pixels(hn::BitCast(kI16, convert(rest)), out + whole);
  }
}

/// Each word shifted right, masked, and cut off at 255.
struct FromWords {
  int shift_bits;
  std::uint16_t mask;

  HWY_INLINE VU16 operator()(const std::uint8_t* bytes) const {
    const VU16 words = hn::ShiftRightSame(hn::BitCast(kU16, hn::LoadU(kU8, bytes)), shift_bits);
    return hn::Min(hn::And(words, hn::Set(kU16, mask)), hn::Set(kU16, 255));
  }
};

struct FromColours {
  std::uint16_t first_weight;
  std::uint16_t third_weight;

  HWY_INLINE VU16 operator()(const std::uint8_t* bytes) const {
    const hn::Rebind<std::uint8_t, decltype(kU16)> narrow;
    hn::Vec<decltype(narrow)> first;
    hn::Vec<decltype(narrow)> green;
    hn::Vec<decltype(narrow)> third;
    hn::LoadInterleaved3(narrow, bytes, first, green, third);
    const VU16 outer = hn::Add(hn::Mul(hn::PromoteTo(kU16, first), hn::Set(kU16, first_weight)),
                               hn::Mul(hn::PromoteTo(kU16, third), hn::Set(kU16, third_weight)));
    const VU16 middle = hn::Mul(hn::PromoteTo(kU16, green), hn::Set(kU16, kGreenWeight));
    return hn::ShiftRight<8>(hn::Add(hn::Add(outer, middle), hn::Set(kU16, 128)));
  }
};

void copy_rows(const ImageView& source, const Canvas& grey) {
  for (int y = 0; y < source.height; ++y) {
    std::memcpy(grey.row(y), source.data + y * source.stride_bytes, source.width);
  }
}

HWY_INLINE VI16 blur3(VI16 before, VI16 centre, VI16 after) {
  return hn::Add(hn::Add(before, after), hn::Add(centre, centre));
}

void blur_mosaic(const Plane& mosaic, const Canvas& grey, Scratch& scratch) {
  const auto [width, height] = mosaic.size;
  auto* columns = scratch.take<std::int16_t>(width);
  for (int y = 0; y < height; ++y) {
    const std::uint8_t* above = mosaic.row(mirrored(y - 1, height));
    const std::uint8_t* centre = mosaic.row(y);
    const std::uint8_t* below = mosaic.row(mirrored(y + 1, height));
    for (int x = 0; x < width; x += kLanes16) {
      store(blur3(load_pixels(kI16, above + x), load_pixels(kI16, centre + x), load_pixels(kI16, below + x)),
            columns + x);
    }
    columns[-1] = columns[mirrored(-1, width)];
    columns[width] = columns[mirrored(width, width)];
    std::uint8_t* out = grey.row(y);
    for (int x = 0; x < width; x += kLanes16) {
      const VI16 sum = blur3(load(columns + x - 1), load(columns + x), load(columns + x + 1));
      store_pixels(hn::ShiftRight<4>(hn::Add(sum, hn::Set(kI16, 8))), out + x);
    }
  }
}

void to_grey_simd(const ImageView& source, const Canvas& grey, Scratch& scratch) {
  const bool bayer = source.format == PixelFormat::bayer8 || source.format == PixelFormat::bayer16;
  Canvas levels = grey;
  if (bayer) levels.data = scratch.take<std::uint8_t>(grey.stride * grey.size.height);
  switch (source.format) {
    case PixelFormat::grey8:
    case PixelFormat::nv12:
    case PixelFormat::bayer8:
      copy_rows(source, levels);
      break;
    case PixelFormat::grey16:
    case PixelFormat::bayer16:
      convert_rows<2>(source, levels, FromWords{source.shift_bits, 0xFFFF});
      break;
    case PixelFormat::yuyv:
      convert_rows<2>(source, levels, FromWords{0, 0xFF});
      break;
    case PixelFormat::uyvy:
      convert_rows<2>(source, levels, FromWords{8, 0xFF});
      break;
    case PixelFormat::rgb8:
      convert_rows<3>(source, levels, FromColours{kRedWeight, kBlueWeight});
      break;
    case PixelFormat::bgr8:
      convert_rows<3>(source, levels, FromColours{kBlueWeight, kRedWeight});
      break;
  }
  if (bayer) blur_mosaic(levels.plane(), grey, scratch);
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(to_grey_simd);

void to_grey(const ImageView& source, const Canvas& grey, Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(to_grey_simd)(source, grey, scratch);
}

}  // namespace treadlight::cpu
#endif
