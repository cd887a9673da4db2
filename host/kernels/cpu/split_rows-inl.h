// Rows of floats with the even columns apart from the odd ones. One colour of a red-black sweep is then whole
// vectors, and any neighbour is still a plain load. Highway includes this once for each target.

#if defined(TREADLIGHT_CPU_SPLIT_ROWS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TREADLIGHT_CPU_SPLIT_ROWS_INL_H_
#undef TREADLIGHT_CPU_SPLIT_ROWS_INL_H_
#else
#define TREADLIGHT_CPU_SPLIT_ROWS_INL_H_
#endif

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {

HWY_INLINE VF32 all(float value) { return hn::Set(kF32, value); }

/// Where the columns of a picture of `size` lie in a row. A spare vector follows each half, and so also
/// precedes the next.
struct SplitLayout {
  explicit SplitLayout(Size picture)
      : size(picture), run(round_up((picture.width + 1) / 2, kLanes32)), half(run + kLanes32) {}

  HWY_INLINE std::ptrdiff_t index(int x) const { return (x & 1) * half + (x >> 1); }
  HWY_INLINE std::ptrdiff_t pitch() const { return 2 * half; }
  HWY_INLINE int nearest_row(int y) const { return clamped(y, 0, size.height - 1); }

  /// Repeats the first and last column twice outwards.
  HWY_INLINE void repeat_ends(float* row) const {
    row[index(-2)] = row[index(-1)] = row[0];
    row[index(size.width)] = row[index(size.width + 1)] = row[index(size.width - 1)];
  }

  /// Zeroes the lanes from column `x` to the end of both halves.
  HWY_INLINE void clear_from(int x, float* row) const {
    store(hn::Zero(kF32), row + index(x));
    store(hn::Zero(kF32), row + index(x + 1));
  }

  Size size;
  std::ptrdiff_t run;   ///< the floats of each half that vectors cover
  std::ptrdiff_t half;  ///< from the even half to the odd one
};

/// Rows `pitch` apart. If they are a ring, `mask` is their number, a power of two, less one.
struct Rows {
  float* data = nullptr;
  std::ptrdiff_t pitch = 0;
  int mask = -1;

  HWY_INLINE float* operator[](int y) const { return data + (y & mask) * pitch; }
};

/// Starts as zeros: lanes past the picture are computed too, and must stay finite to be weighed by zero.
inline Rows take_ring(const SplitLayout& layout, int count, Scratch& scratch) {
  const std::ptrdiff_t length = count * layout.pitch() + kLanes32;
  auto* data = scratch.take<float>(length);
  std::fill_n(data, length, 0.0F);
  return {data + kLanes32, layout.pitch(), count - 1};
}

/// Zeroes what a row of flow has beside its picture, and a neighbour's load can reach.
HWY_INLINE void clear_margins(const SplitLayout& layout, float* row) {
  layout.clear_from(layout.size.width, row);
  row[layout.run] = 0;
  row[layout.index(-1)] = 0;
}

/// The columns x, x + 2, ... that share a vector.
HWY_INLINE VF32 split_columns(std::ptrdiff_t x) {
  const VF32 lanes = hn::Iota(kF32, 0);
  return hn::Add(hn::Add(lanes, lanes), all(static_cast<float>(x)));
}

/// Every second pixel.
HWY_INLINE VF32 load_split(const std::uint8_t* pixels) {
  const hn::Rebind<std::uint16_t, decltype(kI32)> words;
  const auto pairs = hn::BitCast(words, hn::LoadU(hn::Repartition<std::uint8_t, decltype(words)>(), pixels));
  return hn::ConvertTo(kF32, hn::And(hn::PromoteTo(kI32, pairs), hn::Set(kI32, 0xFF)));
}

/// Puts a row's columns back in order, in `2 * layout.run` floats.
HWY_INLINE void join_row(const SplitLayout& layout, const float* row, float* joined) {
  for (std::ptrdiff_t i = 0; i < layout.run; i += kLanes32) {
    hn::StoreInterleaved2(load(row + i), load(row + layout.half + i), kF32, joined + 2 * i);
  }
}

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
