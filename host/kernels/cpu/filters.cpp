// The separable filters: `halve` and `normalise`.

#include "host/kernels/cpu/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/filters.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// 1 4 6 4 1
HWY_INLINE VU16 blur5(VU16 a, VU16 b, VU16 c, VU16 d, VU16 e) {
  return hn::Add(hn::Add(hn::Add(a, e), hn::Add(c, c)), hn::ShiftLeft<2>(hn::Add(hn::Add(b, d), c)));
}

void halve_simd(const Plane& source, const Canvas& half, Scratch& scratch) {
  const auto [width, height] = source.size;
  const int half_width = half.size.width;
  // The blurred even and odd columns lie apart, so that the second pass needs no shuffle.
  auto* even = scratch.take<std::uint16_t>(half_width);
  auto* odd = scratch.take<std::uint16_t>(half_width);
  // A table, since GCC 12 with UBSan miscompiles a subscript on a conditional expression.
  std::uint16_t* const halves[2] = {even, odd};
  const auto column = [&](int x) -> std::uint16_t& { return halves[x & 1][x >> 1]; };
  for (int y = 0; y < half.size.height; ++y) {
    const std::uint8_t* rows[5];
    for (int i = 0; i < 5; ++i) rows[i] = source.row(mirrored(2 * y + i - 2, height));
    for (int x = 0; x < half_width; x += kLanes16) {
      const VU16 a = hn::BitCast(kU16, hn::LoadU(kU8, rows[0] + 2 * x));
      const VU16 b = hn::BitCast(kU16, hn::LoadU(kU8, rows[1] + 2 * x));
      const VU16 c = hn::BitCast(kU16, hn::LoadU(kU8, rows[2] + 2 * x));
      const VU16 d = hn::BitCast(kU16, hn::LoadU(kU8, rows[3] + 2 * x));
      const VU16 e = hn::BitCast(kU16, hn::LoadU(kU8, rows[4] + 2 * x));
      const VU16 high = blur5(hn::ShiftRight<8>(a), hn::ShiftRight<8>(b), hn::ShiftRight<8>(c),
                              hn::ShiftRight<8>(d), hn::ShiftRight<8>(e));
      // Whole words blur to low + 256 * high, modulo 2^16.
      store(hn::Sub(blur5(a, b, c, d, e), hn::ShiftLeft<8>(high)), even + x);
      store(high, odd + x);
    }
    for (const int x : {-2, -1, width, width + 1}) column(x) = column(mirrored(x, width));
    std::uint8_t* out = half.row(y);
    for (int x = 0; x < half_width; x += kLanes16) {
      const VU16 sum =
          blur5(load(even + x - 1), load(odd + x - 1), load(even + x), load(odd + x), load(even + x + 1));
      store_pixels(hn::BitCast(kI16, hn::ShiftRight<8>(hn::Add(sum, hn::Set(kU16, 128)))), out + x);
    }
  }
}

HWY_INLINE VI16 sum_of_nine(const std::int16_t* centre) {
  static_assert(kTextureRadius == 4);
  const VI16 left =
      hn::Add(hn::Add(load(centre - 4), load(centre - 3)), hn::Add(load(centre - 2), load(centre - 1)));
  const VI16 right =
      hn::Add(hn::Add(load(centre + 1), load(centre + 2)), hn::Add(load(centre + 3), load(centre + 4)));
  return hn::Add(hn::Add(left, right), load(centre));
}

/// `texture_pixel` less the offset, in the low half of each lane.
HWY_INLINE VI32 texture_levels(VI32 detail, VI32 contrast) {
  const VF32 scaled = hn::Mul(hn::ConvertTo(kF32, detail), all(kTextureGain));
  return hn::BitCast(kI32, hn::Add(hn::Div(scaled, hn::ConvertTo(kF32, contrast)), all(kRoundingBias)));
}

/// `texture_pixel`, before it is clamped to a byte.
HWY_INLINE VI16 texture_pixels(VI16 detail, VI16 contrast) {
  const VI32 details = hn::BitCast(kI32, detail);
  const auto divisors =
      hn::BitCast(kU32, hn::Max(hn::BitCast(kU16, contrast), hn::Set(kU16, kContrastFloor)));
  const VI32 even = texture_levels(hn::ShiftRight<16>(hn::ShiftLeft<16>(details)),
                                   hn::BitCast(kI32, hn::And(divisors, hn::Set(kU32, 0xFFFF))));
  const VI32 odd =
      texture_levels(hn::ShiftRight<16>(details), hn::BitCast(kI32, hn::ShiftRight<16>(divisors)));
  // A pixel's own detail is part of its contrast, so the quotient stays far within 16 bits.
  return hn::Add(low_halves(even, odd), hn::Set(kI16, kNeutralGrey));
}

/// Both 9x9 sums slide down the picture together, the second kTextureRadius rows behind the first.
class Normaliser {
 public:
  Normaliser(const Plane& source, Scratch& scratch)
      : source_(source),
        pitch_(padded_width(source.size.width)),
        pixel_columns_(scratch.take<std::int16_t>(pitch_)),
        size_columns_(scratch.take<std::int16_t>(pitch_)),
        details_(scratch.take<std::int16_t>(kRingRows * pitch_)),
        sizes_(scratch.take<std::int16_t>(kRingRows * pitch_)) {}

  void run(const Plane& mask, const Canvas& texture) {
    const int height = source_.size.height;
    start_pixel_columns();
    for (int y = 0; y < std::min(kTextureRadius, height); ++y) {
      slide_pixel_columns(y);
      find_detail(y);
    }
    start_size_columns();
    slide_pixel_columns(kTextureRadius);
    // Each sum is read a step after it was written: loads that straddle fresh stores would stall.
    for (int y = 0; y < height; ++y) {
      if (y + kTextureRadius < height) find_detail(y + kTextureRadius);
      slide_size_columns(y);
      slide_pixel_columns(y + kTextureRadius + 1);
      write_texture(y, mask.data != nullptr ? mask.row(y) : nullptr, texture.row(y));
    }
  }

 private:
  static constexpr int kRingRows = 16;

  std::int16_t* ring_row(std::int16_t* ring, int y) const {
    return ring + clamped(y, 0, source_.size.height - 1) % kRingRows * pitch_;
  }

  // Both sums start as those of row -1.
  void start_pixel_columns() {
    for (int x = 0; x < source_.size.width; x += kLanes16) {
      VI16 sum = hn::Zero(kI16);
      for (int y = -1 - kTextureRadius; y < kTextureRadius; ++y) {
        sum = hn::Add(sum, load_pixels(kI16, nearest_row(source_, y) + x));
      }
      store(sum, pixel_columns_ + x);
    }
  }

  void start_size_columns() {
    for (int x = 0; x < source_.size.width; x += kLanes16) {
      VI16 sum = hn::Zero(kI16);
      for (int y = -1 - kTextureRadius; y < kTextureRadius; ++y)
        sum = hn::Add(sum, load(ring_row(sizes_, y) + x));
      store(sum, size_columns_ + x);
    }
  }

  void slide_pixel_columns(int y) {
    const int width = source_.size.width;
    const std::uint8_t* entering = nearest_row(source_, y + kTextureRadius);
    const std::uint8_t* leaving = nearest_row(source_, y - kTextureRadius - 1);
    std::int16_t* sums = pixel_columns_;
    for (int x = 0; x < width; x += kLanes16) {
      const VI16 change = hn::Sub(load_pixels(kI16, entering + x), load_pixels(kI16, leaving + x));
      store(hn::Add(load(sums + x), change), sums + x);
    }
    repeat_ends(sums, width, kTextureRadius);
  }

  void slide_size_columns(int y) {
    const int width = source_.size.width;
    const std::int16_t* entering = ring_row(sizes_, y + kTextureRadius);
    const std::int16_t* leaving = ring_row(sizes_, y - kTextureRadius - 1);
    std::int16_t* sums = size_columns_;
    for (int x = 0; x < width; x += kLanes16) {
      store(hn::Add(load(sums + x), hn::Sub(load(entering + x), load(leaving + x))), sums + x);
    }
    repeat_ends(sums, width, kTextureRadius);
  }

  void find_detail(int y) {
    const int width = source_.size.width;
    const std::uint8_t* pixels = source_.row(y);
    const std::int16_t* sums = pixel_columns_;
    std::int16_t* details = ring_row(details_, y);
    std::int16_t* sizes = ring_row(sizes_, y);
    for (int x = 0; x < width; x += kLanes16) {
      const VI16 detail =
          hn::Sub(hn::Mul(load_pixels(kI16, pixels + x), hn::Set(kI16, kTextureArea)), sum_of_nine(sums + x));
      const VI16 size =
          hn::ShiftRight<kDetailShift>(hn::Add(hn::Abs(detail), hn::Set(kI16, 1 << (kDetailShift - 1))));
      store(detail, details + x);
      store(hn::Min(size, hn::Set(kI16, kMaxDetailSize)), sizes + x);
    }
  }

  void write_texture(int y, const std::uint8_t* mask, std::uint8_t* out) const {
    const int width = source_.size.width;
    const std::int16_t* details = ring_row(details_, y);
    const std::int16_t* sums = size_columns_;
    for (int x = 0; x < width; x += kLanes16) {
      VI16 detail = load(details + x);
      if (mask != nullptr)
        detail = hn::IfThenZeroElse(hn::Eq(load_pixels(kI16, mask + x), hn::Zero(kI16)), detail);
      store_pixels(texture_pixels(detail, sum_of_nine(sums + x)), out + x);
    }
  }

  Plane source_;
  int pitch_;
  std::int16_t* pixel_columns_;
  std::int16_t* size_columns_;
  std::int16_t* details_;
  std::int16_t* sizes_;
};

void normalise_simd(const Plane& source, const Plane& mask, const Canvas& texture, Scratch& scratch) {
  Normaliser(source, scratch).run(mask, texture);
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(halve_simd);
HWY_EXPORT(normalise_simd);

void halve(const Plane& source, const Canvas& half, Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(halve_simd)(source, half, scratch);
}

void normalise(const Plane& source, const Plane& mask, const Canvas& texture, Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(normalise_simd)(source, mask, texture, scratch);
}

}  // namespace treadlight::cpu
#endif
