// `remap` and `warp`. The source is first rewritten with each pixel beside the one below it. A pixel's four
// bilinear taps are then four bytes in a row, and cost one load.

#include <algorithm>

#include "host/kernels/cpu/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/resample.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// Rows of `padded_width` words: a pixel in the low byte, the one below in the high byte.
const std::uint16_t* pair_rows(const Plane& source, int first_row, int row_count, Scratch& scratch) {
  const int width = source.size.width;
  const int pitch = padded_width(width);
  auto* pairs = scratch.take<std::uint16_t>(static_cast<std::size_t>(pitch) * row_count);
  for (int y = 0; y < row_count; ++y) {
    const std::uint8_t* upper = source.row(first_row + y);
    const std::uint8_t* lower = source.row(first_row + y + 1);
    auto* out = reinterpret_cast<std::uint8_t*>(pairs + y * pitch);
    for (int x = 0; x < width; x += kLanes8) {
      hn::StoreInterleaved2(hn::LoadU(kU8, upper + x), hn::LoadU(kU8, lower + x), kU8, out + 2 * x);
    }
  }
  return pairs;
}

/// `bilinear` at these offsets into `pairs`, and these 128ths of a pixel further.
HWY_INLINE VI32 blend(const std::uint16_t* pairs, VI32 offsets, VI32 across, VI32 down) {
  const auto taps = hn::BitCast(
      kU16, hn::GatherOffset(kI32, reinterpret_cast<const std::int32_t*>(pairs), hn::Add(offsets, offsets)));
  const VU16 top = hn::And(taps, hn::Set(kU16, 0xFF));
  const VU16 down_twice = hn::BitCast(kU16, hn::Or(down, hn::ShiftLeft<16>(down)));
  const VU16 sides =
      hn::Add(hn::ShiftLeft<kFractionBits>(top), hn::Mul(hn::Sub(hn::ShiftRight<8>(taps), top), down_twice));
  const VI32 weights = hn::Or(hn::Sub(hn::Set(kI32, kFixedOne), across), hn::ShiftLeft<16>(across));
  const VI32 sum = pair_products(hn::BitCast(kI16, sides), hn::BitCast(kI16, weights));
  return hn::ShiftRight<2 * kFractionBits>(hn::Add(sum, hn::Set(kI32, kFixedOne * kFixedOne / 2)));
}

void remap_simd(const Plane& source, const Taps& taps, const Canvas& destination, Scratch& scratch) {
  const std::uint16_t* pairs = pair_rows(source, taps.first_row, taps.row_count, scratch);
  const auto [width, height] = destination.size;
  const hn::Rebind<std::uint16_t, decltype(kI32)> words;
  for (int y = 0; y < height; ++y) {
    const std::int32_t* offsets = taps.offsets.data() + y * padded_width(width);
    const std::uint16_t* fractions = taps.fractions.data() + y * padded_width(width);
    std::uint8_t* out = destination.row(y);
    for (int x = 0; x < width; x += kLanes32) {
      const VI32 both = hn::PromoteTo(kI32, hn::LoadU(words, fractions + x));
      store_pixels(
          blend(pairs, load(offsets + x), hn::And(both, hn::Set(kI32, 0xFF)), hn::ShiftRight<8>(both)),
          out + x);
    }
  }
}

/// One row of a homography, along picture row `y`.
HWY_INLINE VF32 project(const float* h, VF32 columns, int y) {
  return hn::Add(hn::Mul(hn::Set(kF32, h[0]), columns), hn::Set(kF32, h[1] * static_cast<float>(y) + h[2]));
}

void warp_simd(const Plane& source, const Homography& source_from_destination, const Canvas& destination,
               Scratch& scratch) {
  const std::uint16_t* pairs = pair_rows(source, 0, source.size.height, scratch);
  const Homography h = source_from_destination;
  const auto [width, height] = destination.size;
  const VF32 zero = hn::Zero(kF32);
  const VF32 half = hn::Set(kF32, 0.5F);
  const VF32 end_u = hn::Set(kF32, static_cast<float>((source.size.width - 1) * kFixedOne + 1));
  const VF32 end_v = hn::Set(kF32, static_cast<float>((source.size.height - 1) * kFixedOne + 1));
  const VI32 pitch = hn::Set(kI32, padded_width(source.size.width));
  const VI32 fraction = hn::Set(kI32, kFixedOne - 1);
  for (int y = 0; y < height; ++y) {
    std::uint8_t* out = destination.row(y);
    VF32 columns = hn::Iota(kF32, 0);
    for (int x = 0; x < width; x += kLanes32, columns = hn::Add(columns, hn::Set(kF32, kLanes32))) {
      const VF32 depth = project(&h[6], columns, y);
      const VF32 scale = hn::Div(hn::Set(kF32, kFixedOne), depth);
      const VF32 u = hn::Add(hn::Mul(project(&h[0], columns, y), scale), half);
      const VF32 v = hn::Add(hn::Mul(project(&h[3], columns, y), scale), half);
      const auto inside = hn::And(hn::And(hn::And(hn::Ge(u, zero), hn::Lt(u, end_u)), hn::Gt(depth, zero)),
                                  hn::And(hn::Ge(v, zero), hn::Lt(v, end_v)));
      const VI32 fixed_x = hn::ConvertTo(kI32, hn::IfThenElseZero(inside, u));
      const VI32 fixed_y = hn::ConvertTo(kI32, hn::IfThenElseZero(inside, v));
      const VI32 offsets = hn::Add(hn::Mul(hn::ShiftRight<kFractionBits>(fixed_y), pitch),
                                   hn::ShiftRight<kFractionBits>(fixed_x));
      const VI32 pixels = blend(pairs, offsets, hn::And(fixed_x, fraction), hn::And(fixed_y, fraction));
      store_pixels(hn::IfThenElse(hn::RebindMask(kI32, inside), pixels, hn::Set(kI32, kNeutralGrey)),
                   out + x);
    }
  }
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(remap_simd);
HWY_EXPORT(warp_simd);

Taps make_taps(Size size, Size source_size, const std::vector<Point>& sources) {
  int first_row = source_size.height;
  int last_row = 0;
  for (const Point source : sources) {
    const int row = table_entry(source, source_size).y >> kFractionBits;
    first_row = std::min(first_row, row);
    last_row = std::max(last_row, row);
  }
  const int pitch = padded_width(size.width);
  const std::size_t count = static_cast<std::size_t>(pitch) * size.height;
  Taps taps{size,
            source_size,
            first_row,
            last_row - first_row + 1,
            std::vector<std::int32_t>(count),
            std::vector<std::uint16_t>(count)};
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const FixedPoint entry = table_entry(sources[y * size.width + x], source_size);
      taps.offsets[y * pitch + x] =
          (entry.y / kFixedOne - first_row) * padded_width(source_size.width) + entry.x / kFixedOne;
      taps.fractions[y * pitch + x] =
          static_cast<std::uint16_t>(entry.x % kFixedOne | entry.y % kFixedOne << 8);
    }
  }
  return taps;
}

void remap(const Plane& source, const Taps& taps, const Canvas& destination, Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(remap_simd)(source, taps, destination, scratch);
}

void warp(const Plane& source, const Homography& source_from_destination, const Canvas& destination,
          Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(warp_simd)(source, source_from_destination, destination, scratch);
}

}  // namespace treadlight::cpu
#endif
