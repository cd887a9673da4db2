// The vector types and small steps that the kernels share. Highway includes this once for each target, so
// the guard toggles.

#if defined(TREADLIGHT_CPU_VECTORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TREADLIGHT_CPU_VECTORS_INL_H_
#undef TREADLIGHT_CPU_VECTORS_INL_H_
#else
#define TREADLIGHT_CPU_VECTORS_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstdint>

#include "host/kernels/cpu/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// At most 256 bits, also on AVX-512: one row of the usual 16 px window fills exactly that.
constexpr hn::CappedTag<std::uint8_t, kVectorBytes> kU8;
constexpr hn::Repartition<std::int16_t, decltype(kU8)> kI16;
constexpr hn::Repartition<std::uint16_t, decltype(kU8)> kU16;
constexpr hn::Repartition<std::int32_t, decltype(kU8)> kI32;
constexpr hn::Repartition<std::uint32_t, decltype(kU8)> kU32;
constexpr hn::Repartition<float, decltype(kU8)> kF32;
constexpr hn::Full128<std::int32_t> kFourI32;

using VU8 = hn::Vec<decltype(kU8)>;
using VI16 = hn::Vec<decltype(kI16)>;
using VU16 = hn::Vec<decltype(kU16)>;
using VI32 = hn::Vec<decltype(kI32)>;
using VF32 = hn::Vec<decltype(kF32)>;

constexpr int kLanes8 = static_cast<int>(hn::MaxLanes(kU8));
constexpr int kLanes16 = kLanes8 / 2;
constexpr int kLanes32 = kLanes8 / 4;

HWY_INLINE VF32 all(float value) { return hn::Set(kF32, value); }

HWY_INLINE VI16 load(const std::int16_t* from) { return hn::LoadU(kI16, from); }
HWY_INLINE VU16 load(const std::uint16_t* from) { return hn::LoadU(kU16, from); }
HWY_INLINE VI32 load(const std::int32_t* from) { return hn::LoadU(kI32, from); }
HWY_INLINE VF32 load(const float* from) { return hn::LoadU(kF32, from); }

template <class V, class T>
HWY_INLINE void store(V values, T* to) {
  hn::StoreU(values, hn::DFromV<V>(), to);
}

/// One pixel for each lane of `d`.
template <class D>
HWY_INLINE hn::Vec<D> load_pixels(D d, const std::uint8_t* from) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<std::uint8_t, D>(), from));
}

/// Clamps signed lanes to 0 to 255.
template <class V>
HWY_INLINE void store_pixels(V values, std::uint8_t* to) {
  const hn::Rebind<std::uint8_t, hn::DFromV<V>> bytes;
  hn::StoreU(hn::DemoteTo(bytes, values), bytes, to);
}

/// All ones in the first `count` lanes, which may be more than there are.
HWY_INLINE VI16 first_lanes(int count) {
  return hn::VecFromMask(kI16, hn::Lt(hn::Iota(kI16, 0), hn::Set(kI16, static_cast<std::int16_t>(count))));
}

/// Adding 1.5 * 2^23 to a small float rounds it to the nearest integer, and leaves that in the low bits.
constexpr float kRoundingBias = 12582912.0F;

/// The low 16 bits of each lane of `even` and `odd`, in turn.
HWY_INLINE VI16 low_halves(VI32 even, VI32 odd) {
  return hn::OddEven(hn::BitCast(kI16, hn::ShiftLeft<16>(odd)), hn::BitCast(kI16, even));
}

/// A running sum of 16-bit products, in the registers that suit the target.
class ProductSum {
 public:
  HWY_INLINE ProductSum() : first_(hn::Zero(kI32)), second_(hn::Zero(kI32)) {}
  HWY_INLINE void add(VI16 a, VI16 b) { first_ = hn::ReorderWidenMulAccumulate(kI32, a, b, first_, second_); }
  /// Lane i has the products of lanes 2i and 2i + 1.
  HWY_INLINE VI32 pairs() const { return hn::RearrangeToOddPlusEven(first_, second_); }

 private:
  VI32 first_;
  VI32 second_;
};

HWY_INLINE VI32 pair_products(VI16 a, VI16 b) {
  ProductSum sum;
  sum.add(a, b);
  return sum.pairs();
}

HWY_INLINE VI32 pair_sums(VI16 a) { return pair_products(a, hn::Set(kI16, 1)); }

HWY_INLINE std::int32_t total(VI32 a) { return hn::GetLane(hn::SumOfLanes(kI32, a)); }

/// Writes the totals of four vectors, for about the price of one.
HWY_INLINE void store_totals(VI32 a, VI32 b, VI32 c, VI32 d, std::int32_t* totals) {
  const hn::Repartition<std::uint64_t, decltype(kU8)> wide;
  const auto ab =
      hn::BitCast(wide, hn::Add(hn::InterleaveLower(kI32, a, b), hn::InterleaveUpper(kI32, a, b)));
  const auto cd =
      hn::BitCast(wide, hn::Add(hn::InterleaveLower(kI32, c, d), hn::InterleaveUpper(kI32, c, d)));
  const VI32 blocks = hn::Add(hn::BitCast(kI32, hn::InterleaveLower(wide, ab, cd)),
                              hn::BitCast(kI32, hn::InterleaveUpper(wide, ab, cd)));
#if HWY_MAX_BYTES > 16
  hn::StoreU(hn::Add(hn::LowerHalf(kFourI32, blocks), hn::UpperHalf(kFourI32, blocks)), kFourI32, totals);
#else
  hn::StoreU(blocks, kFourI32, totals);
#endif
}

/// Repeats the first and last of `width` values `count` times outwards.
template <class T>
HWY_INLINE void repeat_ends(T* row, int width, int count) {
  std::fill_n(row - count, count, row[0]);
  std::fill_n(row + width, count, row[width - 1]);
}

HWY_INLINE const std::uint8_t* nearest_row(const Plane& plane, int y) {
  return plane.row(clamped(y, 0, plane.size.height - 1));
}

}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
