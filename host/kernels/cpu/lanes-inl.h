// Small pictures side by side, one in each lane of a vector. Highway includes this once for each target, so
// the guard toggles.

#if defined(TREADLIGHT_CPU_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TREADLIGHT_CPU_LANES_INL_H_
#undef TREADLIGHT_CPU_LANES_INL_H_
#else
#define TREADLIGHT_CPU_LANES_INL_H_
#endif

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {

/// One 32-bit value for each lane.
struct Lanes {
  std::int32_t values[kLanes32];

  HWY_INLINE VI32 get() const { return load(values); }
  HWY_INLINE VI16 pairs() const { return hn::BitCast(kI16, get()); }
  template <class V>
  HWY_INLINE void set(V vector) {
    store(hn::BitCast(kI32, vector), values);
  }
};

/// Sixteen pixels of each lane's row, as four vectors with four pixels in each lane.
HWY_INLINE void load_quads(const std::uint8_t* const* rows, int x, VU8 (&quads)[4]) {
  const hn::Full128<std::uint8_t> block;
  const hn::Repartition<std::uint64_t, decltype(kU8)> wide;
  VI32 in[4];
  for (int i = 0; i < 4; ++i) {
#if HWY_MAX_BYTES > 16
    in[i] =
        hn::BitCast(kI32, hn::Combine(kU8, hn::LoadU(block, rows[i + 4] + x), hn::LoadU(block, rows[i] + x)));
#else
    in[i] = hn::BitCast(kI32, hn::LoadU(block, rows[i] + x));
#endif
  }
  const auto transpose = [&](VI32 first, VI32 second, VU8* two) HWY_ATTR {
    two[0] = hn::BitCast(kU8, hn::InterleaveLower(wide, hn::BitCast(wide, first), hn::BitCast(wide, second)));
    two[1] = hn::BitCast(kU8, hn::InterleaveUpper(wide, hn::BitCast(wide, first), hn::BitCast(wide, second)));
  };
  transpose(hn::InterleaveLower(kI32, in[0], in[1]), hn::InterleaveLower(kI32, in[2], in[3]), quads);
  transpose(hn::InterleaveUpper(kI32, in[0], in[1]), hn::InterleaveUpper(kI32, in[2], in[3]), quads + 2);
}

/// For each pixel of `size` from a corner for each lane: the pixel in the low half, and the next in the high
/// half. Rows are `round_up(size.width, 4)` apart. What lies beyond `size` or the picture is arbitrary.
inline void interleave(const Plane& picture, const int* left, const int* top, Size size, Lanes* pairs) {
  alignas(16) static constexpr std::uint8_t kFirstPair[16] = {0, 128, 1, 128, 4,  128, 5,  128,
                                                              8, 128, 9, 128, 12, 128, 13, 128};
  const VU8 first_pair = hn::LoadDup128(kU8, kFirstPair);
  const std::uint8_t* rows[kLanes32];
  for (int lane = 0; lane < kLanes32; ++lane) rows[lane] = picture.row(top[lane]) + left[lane];
  const int rows_of_all = picture.size.height - *std::max_element(top, top + kLanes32);
  for (int y = 1; y <= size.height; ++y) {
    VI32 last = hn::Zero(kI32);
    for (int x = 0; x < size.width; x += 16) {
      VU8 quads[4];
      load_quads(rows, x, quads);
      for (int i = 0; i < 4 && x + 4 * i < size.width; ++i, pairs += 4) {
        const VU8 quad = quads[i];
        for (std::uint8_t k = 0; k < 3; ++k)
          pairs[k].set(hn::TableLookupBytesOr0(quad, hn::Add(first_pair, hn::Set(kU8, k))));
        if (x + i > 0)
          pairs[-1].set(
              hn::Or(last, hn::ShiftLeft<16>(hn::And(hn::BitCast(kI32, quad), hn::Set(kI32, 0xFF)))));
        last = hn::BitCast(kI32, hn::ShiftRight<24>(hn::BitCast(kU32, quad)));
      }
    }
    pairs[-1].set(last);
    for (int lane = 0; lane < kLanes32; ++lane)
      rows[lane] += y < rows_of_all || top[lane] + y < picture.size.height ? picture.stride : 0;
  }
}

struct Rows {
  const Lanes* first;
  int pitch;
};

/// The dot products of `pairs` of a patch at `count` places in a row, or at kPlaces if that is fewer.
template <int kPlaces>
void correlate(Rows patch, Size pairs, Rows window, int count, Lanes* products) {
  if constexpr (kPlaces > 1) {
    if (count < kPlaces) return correlate<kPlaces - 1>(patch, pairs, window, count, products);
  }
  ProductSum sums[kPlaces];
  for (int y = 0; y < pairs.height; ++y, patch.first += patch.pitch, window.first += window.pitch) {
    const Lanes* under = window.first;
    HWY_UNROLL(2)
    for (const Lanes *at = patch.first, *end = at + pairs.width; at < end; ++at, under += 2) {
      const VI16 pixels = at->pairs();
      for (int place = 0; place < kPlaces; ++place) sums[place].add(pixels, under[place].pairs());
    }
  }
  for (int place = 0; place < kPlaces; ++place) products[place].set(sums[place].pairs());
}

/// Adds each even row to the next, which past the last counts as zero.
inline void add_rows_in_twos(const Lanes* rows, Size size, Lanes* sums) {
  for (int y = 0; y < size.height; y += 2, rows += 2 * size.width, sums += size.width) {
    const bool has_next = y + 1 < size.height;
    for (int x = 0; x < size.width; ++x)
      sums[x].set(has_next ? hn::Add(rows[x].pairs(), rows[x + size.width].pairs()) : rows[x].pairs());
  }
}

}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
