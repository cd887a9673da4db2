// `align`, one row of cells at a time.

#include "host/kernels/cpu/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/align.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// The sum of both pictures for one row of cells, with a rim of one pixel.
struct Band {
  std::int16_t* values;
  int pitch;

  std::int16_t* row(int y) const { return values + (y + 1) * pitch; }
};

void fill_band(const Plane& from, const Plane& to, int top, int cell_px, const Band& band) {
  const int width = from.size.width;
  for (int y = -1; y <= cell_px; ++y) {
    const std::uint8_t* a = nearest_row(from, top + y);
    const std::uint8_t* b = nearest_row(to, top + y);
    std::int16_t* out = band.row(y);
    for (int x = 0; x < width; x += kLanes16)
      store(hn::Add(load_pixels(kI16, a + x), load_pixels(kI16, b + x)), out + x);
    repeat_ends(out, width, 1);
  }
}

AlignmentSums cell_sums(const Plane& from, const Plane& to, const Band& band, int left, int top,
                        int cell_px) {
  const VI16 neutral = hn::Set(kI16, kNeutralGrey);
  const VI16 one = hn::Set(kI16, 1);
  // Two passes, since fourteen sums at once would not fit the registers.
  ProductSum a_sum, b_sum, aa, ab, bb;
  for (int column = 0; column < cell_px; column += kLanes16) {
    const VI16 used = first_lanes(cell_px - column);
    VI16 a_lanes = hn::Zero(kI16);
    VI16 b_lanes = a_lanes;
    for (int row = top; row < top + cell_px; ++row) {
      const VI16 a = hn::And(used, hn::Sub(load_pixels(kI16, from.row(row) + left + column), neutral));
      const VI16 b = hn::And(used, hn::Sub(load_pixels(kI16, to.row(row) + left + column), neutral));
      a_lanes = hn::Add(a_lanes, a);
      b_lanes = hn::Add(b_lanes, b);
      aa.add(a, a);
      ab.add(a, b);
      bb.add(b, b);
    }
    a_sum.add(a_lanes, one);
    b_sum.add(b_lanes, one);
  }
  ProductSum x_sum, y_sum, ax, ay, bx, by, xx, xy, yy;
  for (int column = 0; column < cell_px; column += kLanes16) {
    const VI16 used = first_lanes(cell_px - column);
    const std::int16_t* both = band.row(0) + left + column;
    VI16 x_lanes = hn::Zero(kI16);
    VI16 y_lanes = x_lanes;
    for (int row = top; row < top + cell_px; ++row, both += band.pitch) {
      const VI16 a = hn::Sub(load_pixels(kI16, from.row(row) + left + column), neutral);
      const VI16 b = hn::Sub(load_pixels(kI16, to.row(row) + left + column), neutral);
      const VI16 x = hn::And(used, hn::Sub(load(both + 1), load(both - 1)));
      const VI16 y = hn::And(used, hn::Sub(load(both + band.pitch), load(both - band.pitch)));
      x_lanes = hn::Add(x_lanes, x);
      y_lanes = hn::Add(y_lanes, y);
      ax.add(a, x);
      ay.add(a, y);
      bx.add(b, x);
      by.add(b, y);
      xx.add(x, x);
      xy.add(x, y);
      yy.add(y, y);
    }
    x_sum.add(x_lanes, one);
    y_sum.add(y_lanes, one);
  }
  std::int32_t s[16];
  store_totals(a_sum.pairs(), b_sum.pairs(), x_sum.pairs(), y_sum.pairs(), s);
  store_totals(aa.pairs(), ab.pairs(), bb.pairs(), ax.pairs(), s + 4);
  store_totals(ay.pairs(), bx.pairs(), by.pairs(), xx.pairs(), s + 8);
  store_totals(xy.pairs(), yy.pairs(), xy.pairs(), yy.pairs(), s + 12);
  return {s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], s[8], s[9], s[10], s[11], s[12], s[13]};
}

void align_simd(const Plane& from, const Plane& to, int cell_px, std::vector<AlignmentSums>& cells,
                Scratch& scratch) {
  const auto [width, height] = from.size;
  const int pitch = round_up(width + 2, kLanes16);
  const Band band{scratch.take<std::int16_t>((cell_px + 2) * pitch), pitch};
  cells.resize(static_cast<std::size_t>(width / cell_px) * (height / cell_px));
  AlignmentSums* cell = cells.data();
  for (int top = 0; top + cell_px <= height; top += cell_px) {
    fill_band(from, to, top, cell_px, band);
    for (int left = 0; left + cell_px <= width; left += cell_px)
      *cell++ = cell_sums(from, to, band, left, top, cell_px);
  }
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(align_simd);

void align(const Plane& from, const Plane& to, int cell_px, std::vector<AlignmentSums>& cells,
           Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(align_simd)(from, to, cell_px, cells, scratch);
}

}  // namespace treadlight::cpu
#endif
