// The window sums for `follow_track`, in 16-bit lanes. Gradients come from the sampled template, so a pyramid
// needs no gradient pictures.

#include "host/kernels/cpu/kernels.h"
#include "host/kernels/track_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/track.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// Gives `window_sample` for kLanes16 columns, one row after another.
class RowSampler {
 public:
  HWY_INLINE RowSampler(const std::uint8_t* top_left, std::ptrdiff_t stride, FixedPoint origin)
      : pixels_(top_left),
        stride_(stride),
        across_(hn::Set(kI16, static_cast<std::int16_t>(origin.x & (kFixedOne - 1)))),
        down_(hn::Set(kI16, static_cast<std::int16_t>((origin.y & (kFixedOne - 1)) << (15 - kFractionBits)))),
        upper_(blend_across()) {}

  HWY_INLINE VI16 next() {
    pixels_ += stride_;
    const VI16 lower = blend_across();
    const VI16 blend = hn::Add(upper_, hn::MulFixedPoint15(hn::Sub(lower, upper_), down_));
    upper_ = lower;
    return hn::Sub(hn::ShiftRight<4>(blend), hn::Set(kI16, 8 * kNeutralGrey));
  }

 private:
  HWY_INLINE VI16 blend_across() const {
    const VI16 left = load_pixels(kI16, pixels_);
    return hn::Add(hn::ShiftLeft<kFractionBits>(left),
                   hn::Mul(hn::Sub(load_pixels(kI16, pixels_ + 1), left), across_));
  }

  const std::uint8_t* pixels_;
  std::ptrdiff_t stride_;
  VI16 across_;
  VI16 down_;
  VI16 upper_;
};

class Windows {
 public:
  Windows(const Plane* from, const Plane* to, int window_px) : from_(from), to_(to), window_px_(window_px) {}

  TemplateSums set_template(int level, FixedPoint origin) {
    const int size = window_px_;
    const Plane taps = taps_for(from_[level], {origin.x - kFixedOne, origin.y - kFixedOne}, size + 2);
    for (int x = 0; x < size + 2; x += kLanes16) {
      RowSampler sampler(taps.data + x, taps.stride, origin);
      for (int y = 0; y < size + 2; ++y) store(sampler.next(), samples_ + y * kPitch + x);
    }
    ProductSum t_sum, x_sum, y_sum, tt, tx, ty, xx, xy, yy;
    std::int16_t* kept = template_;
    for (int column = 0; column < size; column += kLanes16) {
      const VI16 used = first_lanes(size - column);
      const std::int16_t* centre = samples_ + kPitch + column + 1;
      // One lane's sum down the largest window just fits 16 bits.
      VI16 t_lanes = hn::Zero(kI16);
      VI16 x_lanes = t_lanes;
      VI16 y_lanes = t_lanes;
      VI16 above = hn::And(used, load(centre - kPitch));
      VI16 t = hn::And(used, load(centre));
      for (int row = 0; row < size; ++row, centre += kPitch, kept += 3 * kLanes16) {
        const VI16 below = hn::And(used, load(centre + kPitch));
        const VI16 x = hn::And(used, hn::ShiftRight<1>(hn::Sub(load(centre + 1), load(centre - 1))));
        const VI16 y = hn::ShiftRight<1>(hn::Sub(below, above));
        store(t, kept);
        store(x, kept + kLanes16);
        store(y, kept + 2 * kLanes16);
        t_lanes = hn::Add(t_lanes, t);
        x_lanes = hn::Add(x_lanes, x);
        y_lanes = hn::Add(y_lanes, y);
        tt.add(t, t);
        tx.add(t, x);
        ty.add(t, y);
        xx.add(x, x);
        xy.add(x, y);
        yy.add(y, y);
        above = t;
        t = below;
      }
      t_sum.add(t_lanes, hn::Set(kI16, 1));
      x_sum.add(x_lanes, hn::Set(kI16, 1));
      y_sum.add(y_lanes, hn::Set(kI16, 1));
    }
    std::int32_t s[8];
    store_totals(t_sum.pairs(), x_sum.pairs(), y_sum.pairs(), tt.pairs(), s);
    store_totals(tx.pairs(), ty.pairs(), xx.pairs(), xy.pairs(), s + 4);
    return {s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], total(yy.pairs())};
  }

  WindowSums compare(int level, FixedPoint origin) {
    const int size = window_px_;
    const Plane taps = taps_for(to_[level], origin, size);
    ProductSum j_sum, jj, jt, jx, jy;
    const std::int16_t* kept = template_;
    for (int column = 0; column < size; column += kLanes16) {
      const VI16 used = first_lanes(size - column);
      RowSampler sampler(taps.data + column, taps.stride, origin);
      VI16 j_lanes = hn::Zero(kI16);
      for (int row = 0; row < size; ++row, kept += 3 * kLanes16) {
        const VI16 j = hn::And(used, sampler.next());
        j_lanes = hn::Add(j_lanes, j);
        jj.add(j, j);
        jt.add(j, load(kept));
        jx.add(j, load(kept + kLanes16));
        jy.add(j, load(kept + 2 * kLanes16));
      }
      j_sum.add(j_lanes, hn::Set(kI16, 1));
    }
    std::int32_t s[4];
    store_totals(jj.pairs(), jt.pairs(), jx.pairs(), jy.pairs(), s);
    return {total(j_sum.pairs()), s[0], s[1], s[2], s[3]};
  }

 private:
  static constexpr int kRows = kMaxWindowPx + 3;
  static constexpr int kPitch = round_up(kRows, kVectorBytes / 2);

  /// The pixels under `size` by `size` samples: the picture's own, or a copy in which its edge repeats.
  HWY_INLINE Plane taps_for(const Plane& plane, FixedPoint origin, int size) {
    const int left = origin.x >> kFractionBits;
    const int top = origin.y >> kFractionBits;
    if (left >= 0 && top >= 0 && left + size < plane.size.width && top + size < plane.size.height) {
      return {plane.row(top) + left, plane.stride, {}};
    }
    copy_with_edge(plane, left, top, size + 1);
    return {edge_copy_, kPitch, {}};
  }

  void copy_with_edge(const Plane& plane, int left, int top, int size) {
    const hn::Full128<std::uint8_t> bytes;
    const int last = plane.size.width - 1;
    for (int x = 0; x < size; x += 16) {
      const int start = clamped(left + x, 0, last);
      const auto wanted =
          hn::Iota(hn::Full128<std::int8_t>(), static_cast<std::int8_t>(clamped(left + x - start, -16, 16)));
      const hn::DFromV<decltype(wanted)> lanes;
      const auto picks = hn::Min(hn::Max(wanted, hn::Zero(lanes)),
                                 hn::Set(lanes, static_cast<std::int8_t>(std::min(last - start, 15))));
      for (int y = 0; y < size; ++y) {
        const auto pixels = hn::LoadU(bytes, nearest_row(plane, top + y) + start);
        hn::StoreU(hn::TableLookupBytes(pixels, hn::BitCast(bytes, picks)), bytes,
                   edge_copy_ + y * kPitch + x);
      }
    }
  }

  const Plane* from_;
  const Plane* to_;
  int window_px_;
  alignas(kVectorBytes) std::int16_t samples_[kRows * kPitch] = {};
  /// A vector each of t, x and y for every row, one run of columns after another.
  alignas(kVectorBytes) std::int16_t template_[3 * kMaxWindowPx * kMaxWindowPx] = {};
  alignas(kVectorBytes) std::uint8_t edge_copy_[(kRows + 1) * kPitch] = {};
};

HWY_FLATTEN void track_simd(const Plane* from, const Plane* to, const TrackOptions& options,
                            const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) {
  Windows windows(from, to, options.window_px);
  for (std::size_t i = 0; i < queries.size(); ++i) {
    tracks[i] = follow_track(queries[i], options, from[0].size, to[0].size, windows);
  }
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(track_simd);

void track(const Plane* from, const Plane* to, const TrackOptions& options,
           const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) {
  tracks.resize(queries.size());
  HWY_DYNAMIC_DISPATCH(track_simd)(from, to, options, queries, tracks);
}

}  // namespace treadlight::cpu
#endif
