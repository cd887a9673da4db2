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

/// Makes one row of the destination at a time.
class Resampler {
 public:
  /// Four taps of kNeutralGrey lie here.
  static constexpr int kOutsideOffset = -2;

  /// Offsets count from `first_row`, in rows of `padded_width`.
  Resampler(const Plane& source, int first_row, int row_count, int width, Scratch& scratch)
      : width_(width), taps_(scratch.take<std::uint16_t>(2 * padded_width(width))) {
    const int source_width = source.size.width;
    const std::ptrdiff_t pitch = padded_width(source_width);
    pairs_ = scratch.take<std::uint8_t>(2 * pitch * row_count);
    std::fill_n(pairs_ + 2 * kOutsideOffset, 4, kNeutralGrey);
    for (int y = 0; y < row_count; ++y) {
      const std::uint8_t* upper = source.row(first_row + y);
      const std::uint8_t* lower = source.row(first_row + y + 1);
      std::uint8_t* out = pairs_ + 2 * y * pitch;
      for (int x = 0; x < source_width; x += kLanes8) {
        hn::StoreInterleaved2(hn::LoadU(kU8, upper + x), hn::LoadU(kU8, lower + x), kU8, out + 2 * x);
      }
    }
  }

  /// Plain loads: on most processors they beat a gather instruction.
  void fetch(const std::int32_t* offsets) const {
    const std::uint8_t* pairs = pairs_;
    std::uint16_t* taps = taps_;
    for (const std::int32_t* end = offsets + width_; offsets < end;
         offsets += kLanes16, taps += 2 * kLanes16) {
      for (int i = 0; i < kLanes16; ++i) {
        hwy::CopyBytes<4>(pairs + 2 * std::ptrdiff_t{offsets[i]}, taps + 2 * i);
      }
    }
  }

  /// `bilinear` of what was fetched. `fractions(x)` gives those of kLanes32 pixels: across in the low half of
  /// each lane, down in the high half.
  template <class Fractions>
  HWY_INLINE void blend(const Fractions& fractions, std::uint8_t* out) const {
    const std::ptrdiff_t width = width_;
    const std::uint16_t* taps = taps_;
    const hn::Rebind<std::int16_t, decltype(kI32)> narrow;
    for (std::ptrdiff_t x = 0; x < width; x += kLanes16) {
      const VI32 first = blend_taps(load(taps + 2 * x), fractions(x));
      const VI32 second = blend_taps(load(taps + 2 * x + kLanes16), fractions(x + kLanes32));
      store_pixels(hn::Combine(kI16, hn::DemoteTo(narrow, second), hn::DemoteTo(narrow, first)), out + x);
    }
  }

 private:
  static HWY_INLINE VI32 blend_taps(VU16 taps, VI32 fractions) {
    alignas(16) static constexpr std::uint8_t kLowTwice[16] = {0, 1, 0, 1, 4,  5,  4,  5,
                                                               8, 9, 8, 9, 12, 13, 12, 13};
    const VU8 low_twice = hn::LoadDup128(kU8, kLowTwice);
    const VU8 bytes = hn::BitCast(kU8, fractions);
    const VI16 across = hn::BitCast(kI16, hn::TableLookupBytes(bytes, low_twice));
    const VU16 down = hn::BitCast(kU16, hn::TableLookupBytes(bytes, hn::Add(low_twice, hn::Set(kU8, 2))));
    const VU16 top = hn::And(taps, hn::Set(kU16, 0xFF));
    const VU16 sides =
        hn::Add(hn::ShiftLeft<kFractionBits>(top), hn::Mul(hn::Sub(hn::ShiftRight<8>(taps), top), down));
    const VI16 weights = hn::Abs(hn::Sub(across, hn::BitCast(kI16, hn::Set(kI32, kFixedOne))));
    const VI32 sum = pair_products(hn::BitCast(kI16, sides), weights);
    return hn::ShiftRight<2 * kFractionBits>(hn::Add(sum, hn::Set(kI32, kFixedOne * kFixedOne / 2)));
  }

  int width_;
  std::uint16_t* taps_;
  std::uint8_t* pairs_;  ///< each pixel, then the one below it
};

void remap_simd(const Plane& source, const Taps& taps, const Canvas& destination, Scratch& scratch) {
  const auto [width, height] = destination.size;
  const Resampler resampler(source, taps.first_row, taps.row_count, width, scratch);
  for (int y = 0; y < height; ++y) {
    const std::ptrdiff_t start = y * padded_width(width);
    const std::uint8_t* fractions = taps.fractions.data() + 2 * start;
    resampler.fetch(taps.offsets.data() + start);
    resampler.blend([=](std::ptrdiff_t x)
                        HWY_ATTR { return hn::BitCast(kI32, load_pixels(kI16, fractions + 2 * x)); },
                    destination.row(y));
  }
}

/// The positions of `warped_pixel` along row `y`.
void project_row(const Homography& h, Size source_size, int y, int width, std::int32_t* offsets,
                 std::int32_t* fractions) {
  const auto row = static_cast<float>(y);
  const float slopes[3] = {h[0], h[3], h[6]};
  const float starts[3] = {h[1] * row + h[2], h[4] * row + h[5], h[7] * row + h[8]};
  const auto last_x = hn::Set(kU32, (source_size.width - 1) * kFixedOne);
  const auto last_y = hn::Set(kU32, (source_size.height - 1) * kFixedOne);
  const VI16 pitch = hn::BitCast(kI16, hn::Set(kI32, padded_width(source_size.width)));
  const VF32 bias = all(kRoundingBias);
  VF32 columns = hn::Iota(kF32, 0);
  for (int x = 0; x < round_up(width, kLanes16); x += kLanes32, columns = hn::Add(columns, all(kLanes32))) {
    const auto project = [&](int axis) HWY_ATTR {
      return hn::Add(hn::Mul(all(slopes[axis]), columns), all(starts[axis]));
    };
    const VF32 depth = project(2);
    const VF32 scale = hn::Div(all(kFixedOne), depth);
    // Whatever is negative, huge or NaN becomes a large unsigned number.
    const auto fixed = [&](int axis) HWY_ATTR {
      return hn::Sub(hn::BitCast(kU32, hn::Add(hn::Mul(project(axis), scale), bias)),
                     hn::BitCast(kU32, bias));
    };
    const auto u = fixed(0);
    const auto v = fixed(1);
    const auto inside = hn::And(hn::And(hn::Eq(hn::Min(u, last_x), u), hn::Eq(hn::Min(v, last_y), v)),
                                hn::RebindMask(kU32, hn::Gt(depth, hn::Zero(kF32))));
    const auto rows =
        hn::BitCast(kU32, pair_products(hn::BitCast(kI16, hn::ShiftRight<kFractionBits>(v)), pitch));
    const VI32 offset = hn::BitCast(kI32, hn::Add(rows, hn::ShiftRight<kFractionBits>(u)));
    store(hn::IfThenElse(hn::RebindMask(kI32, inside), offset, hn::Set(kI32, Resampler::kOutsideOffset)),
          offsets + x);
    const VI16 both = low_halves(hn::BitCast(kI32, u), hn::BitCast(kI32, v));
    store(hn::BitCast(kI32, hn::And(both, hn::Set(kI16, kFixedOne - 1))), fractions + x);
  }
}

void warp_simd(const Plane& source, const Homography& source_from_destination, const Canvas& destination,
               Scratch& scratch) {
  const auto [width, height] = destination.size;
  const Resampler resampler(source, 0, source.size.height, width, scratch);
  auto* offsets = scratch.take<std::int32_t>(padded_width(width));
  auto* fractions = scratch.take<std::int32_t>(padded_width(width));
  for (int y = 0; y < height; ++y) {
    project_row(source_from_destination, source.size, y, width, offsets, fractions);
    resampler.fetch(offsets);
    resampler.blend([=](std::ptrdiff_t x) HWY_ATTR { return load(fractions + x); }, destination.row(y));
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
            std::vector<std::uint8_t>(2 * count)};
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const FixedPoint entry = table_entry(sources[y * size.width + x], source_size);
      taps.offsets[y * pitch + x] =
          (entry.y / kFixedOne - first_row) * padded_width(source_size.width) + entry.x / kFixedOne;
      taps.fractions[2 * (y * pitch + x)] = static_cast<std::uint8_t>(entry.x % kFixedOne);
      taps.fractions[2 * (y * pitch + x) + 1] = static_cast<std::uint8_t>(entry.y % kFixedOne);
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
