// Bicubic sampling for dense flow. Highway includes this once for each target.

#if defined(TREADLIGHT_CPU_CUBIC_SAMPLER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TREADLIGHT_CPU_CUBIC_SAMPLER_INL_H_
#undef TREADLIGHT_CPU_CUBIC_SAMPLER_INL_H_
#else
#define TREADLIGHT_CPU_CUBIC_SAMPLER_INL_H_
#endif

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {

/// `cubic`, on a copy of the picture in which a position's 16 taps are 16 bytes in a row.
class CubicSampler {
 public:
  CubicSampler(const Plane& plane, Scratch& scratch)
      : pitch_(padded_width(plane.size.width) + 4),
        last_x_(static_cast<float>(plane.size.width - 1)),
        last_y_(static_cast<float>(plane.size.height - 1)),
        stacks_(scratch.take<std::int32_t>(static_cast<std::size_t>(pitch_) * plane.size.height)) {
    const auto [width, height] = plane.size;
    for (int y = 0; y < height; ++y) {
      const std::uint8_t* rows[4] = {nearest_row(plane, y - 1), plane.row(y), nearest_row(plane, y + 1),
                                     nearest_row(plane, y + 2)};
      std::int32_t* out = stacks_ + y * pitch_ + 1;
      for (int x = 0; x < width; x += kLanes8) {
        hn::StoreInterleaved4(hn::LoadU(kU8, rows[0] + x), hn::LoadU(kU8, rows[1] + x),
                              hn::LoadU(kU8, rows[2] + x), hn::LoadU(kU8, rows[3] + x), kU8,
                              reinterpret_cast<std::uint8_t*>(out + x));
      }
      out[-1] = out[0];
      out[width] = out[width + 1] = out[width - 1];
    }
  }

  HWY_INLINE VF32 sample(VF32 x, VF32 y) const {
    x = hn::Min(hn::Max(x, all(0)), all(last_x_));
    y = hn::Min(hn::Max(y, all(0)), all(last_y_));
    const VI32 left = hn::ConvertTo(kI32, x);
    const VI32 top = hn::ConvertTo(kI32, y);
    std::int32_t offsets[kLanes32];
    store(hn::Add(hn::Mul(top, hn::Set(kI32, pitch_)), left), offsets);
    VI32 stacks[4];
    transpose(load_taps(offsets), load_taps(offsets + 1), load_taps(offsets + 2), load_taps(offsets + 3),
              stacks);
    VF32 across[4];
    VF32 down[4];
    weights(hn::Sub(x, hn::ConvertTo(kF32, left)), across);
    weights(hn::Sub(y, hn::ConvertTo(kF32, top)), down);
    const VI16 even_weights = paired(down[0], down[2]);
    const VI16 odd_weights = paired(down[1], down[3]);
    VF32 sum = all(0);
    for (int column = 0; column < 4; ++column) {
      const VU16 stack = hn::BitCast(kU16, stacks[column]);
      ProductSum blend;
      blend.add(hn::BitCast(kI16, hn::And(stack, hn::Set(kU16, 0xFF))), even_weights);
      blend.add(hn::BitCast(kI16, hn::ShiftRight<8>(stack)), odd_weights);
      sum = hn::MulAdd(hn::ConvertTo(kF32, blend.pairs()), across[column], sum);
    }
    return hn::Mul(sum, all(1 / kWeightOne));
  }

 private:
  static constexpr float kWeightOne = 1 << 14;

  /// The taps of one position in each 128-bit block.
  HWY_INLINE VI32 load_taps(const std::int32_t* offsets) const {
#if HWY_MAX_BYTES > 16
    return hn::Combine(kI32, hn::LoadU(kFourI32, stacks_ + offsets[4]),
                       hn::LoadU(kFourI32, stacks_ + offsets[0]));
#else
    return load(stacks_ + offsets[0]);
#endif
  }

  static HWY_INLINE void transpose(VI32 a, VI32 b, VI32 c, VI32 d, VI32* out) {
    const VI32 low_ac = hn::InterleaveLower(kI32, a, c);
    const VI32 low_bd = hn::InterleaveLower(kI32, b, d);
    const VI32 high_ac = hn::InterleaveUpper(kI32, a, c);
    const VI32 high_bd = hn::InterleaveUpper(kI32, b, d);
    out[0] = hn::InterleaveLower(kI32, low_ac, low_bd);
    out[1] = hn::InterleaveUpper(kI32, low_ac, low_bd);
    out[2] = hn::InterleaveLower(kI32, high_ac, high_bd);
    out[3] = hn::InterleaveUpper(kI32, high_ac, high_bd);
  }

  /// `cubic_weights`
  static HWY_INLINE void weights(VF32 t, VF32* out) {
    const VF32 rest = hn::Sub(all(1), t);
    const VF32 bend = hn::Mul(hn::Mul(all(-0.5F), t), rest);
    out[0] = hn::Mul(bend, rest);
    out[3] = hn::Mul(bend, t);
    out[1] = hn::NegMulAdd(all(2), out[0], hn::Add(rest, out[3]));
    out[2] = hn::NegMulAdd(all(2), out[3], hn::Add(t, out[0]));
  }

  /// Two weights in fixed point, side by side.
  static HWY_INLINE VI16 paired(VF32 low, VF32 high) {
    const VI32 first = hn::BitCast(kI32, hn::MulAdd(low, all(kWeightOne), all(kRoundingBias)));
    const VI32 second = hn::BitCast(kI32, hn::MulAdd(high, all(kWeightOne), all(kRoundingBias)));
    return low_halves(first, second);
  }

  int pitch_;
  float last_x_;
  float last_y_;
  std::int32_t* stacks_;  ///< for each pixel and one column before, those at -1, 0, 1 and 2 rows down
};

}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
