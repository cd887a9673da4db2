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

/// `median_of_five`
HWY_INLINE VF32 median(VF32 a, VF32 b, VF32 c, VF32 d, VF32 e) {
  const VF32 low = hn::Max(hn::Min(a, b), hn::Min(c, d));
  const VF32 high = hn::Min(hn::Max(a, b), hn::Max(c, d));
  return hn::Max(hn::Min(low, high), hn::Min(hn::Max(low, high), e));
}

HWY_INLINE VF32 sum(VF32 a, VF32 b, VF32 c, VF32 d, VF32 e) {
  return hn::Add(hn::Add(hn::Add(a, b), hn::Add(c, d)), e);
}

/// Filters 5x5 around row `y`: down the columns into `between`, then along that.
template <VF32 (*kCombine)(VF32, VF32, VF32, VF32, VF32)>
void filter_row(const SplitLayout layout, const Rows& rows, int y, float* between, float* out) {
  const float* in[5];
  for (int k = 0; k < 5; ++k) in[k] = rows[layout.nearest_row(y + k - 2)];
  for (int side = 0; side < 2; ++side) {
    for (std::ptrdiff_t i = side * layout.half; i < side * layout.half + layout.run; i += kLanes32) {
      store(kCombine(load(in[0] + i), load(in[1] + i), load(in[2] + i), load(in[3] + i), load(in[4] + i)),
            between + i);
    }
  }
  layout.repeat_ends(between);
  for (int side = 0; side < 2; ++side) {
    const float* own = between + layout.index(side);
    const float* left = between + layout.index(side - 1);
    for (std::ptrdiff_t i = 0; i < layout.run; i += kLanes32) {
      store(kCombine(load(own + i - 1), load(left + i), load(own + i), load(left + i + 1), load(own + i + 1)),
            out + side * layout.half + i);
    }
  }
}

/// `enlarged_flow`. `joined` has room for a row.
inline void enlarge(const SplitLayout& from, const Rows& coarse, float step, const SplitLayout& to,
                    const Rows& fine, float* joined) {
  const int last = from.size.width - 1;
  for (int y = 0; y < to.size.height; ++y) {
    const float down = static_cast<float>(y) * step;
    const int top = static_cast<int>(down);
    const float* upper = coarse[from.nearest_row(top)];
    const float* lower = coarse[from.nearest_row(top + 1)];
    const auto blend = [&](std::ptrdiff_t i) HWY_ATTR {
      const VF32 share = all(down - static_cast<float>(top));
      return hn::Mul(hn::MulAdd(share, hn::Sub(load(lower + i), load(upper + i)), load(upper + i)),
                     all(1 / step));
    };
    for (std::ptrdiff_t i = 0; i < from.run; i += kLanes32) {
      hn::StoreInterleaved2(blend(i), blend(from.half + i), kF32, joined + 2 * i);
    }
    joined[last + 1] = joined[last];
    float* out = fine[y];
    if (step == 0.5F) {
      for (std::ptrdiff_t i = 0; i < to.run; i += kLanes32) {
        store(load(joined + i), out + i);
        store(hn::Mul(all(0.5F), hn::Add(load(joined + i), load(joined + i + 1))), out + to.half + i);
      }
    } else {
      for (int x = 0; x < to.size.width; ++x) {
        const float across = static_cast<float>(x) * step;
        const int left = std::min(static_cast<int>(across), last);
        out[to.index(x)] =
            joined[left] + (across - static_cast<float>(left)) * (joined[left + 1] - joined[left]);
      }
    }
    clear_margins(to, out);
  }
}

}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
