// `corners`, one row at a time through rings of three rows that stay in the first-level cache.
//
// A 16-bit multiply-add sums neighbouring products, and so does most of the sum across. It leaves even and
// odd columns in separate vectors, and they stay apart: a row of scores is its even half, then its odd half.

#include "host/kernels/corner_math.h"
#include "host/kernels/cpu/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/corners.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// `corner_score`
HWY_INLINE VF32 scores_of(CornerScore kind, VI32 sum_xx, VI32 sum_xy, VI32 sum_yy) {
  const VF32 xx = hn::ConvertTo(kF32, sum_xx);
  const VF32 xy = hn::ConvertTo(kF32, sum_xy);
  const VF32 yy = hn::ConvertTo(kF32, sum_yy);
  const VF32 trace = hn::Add(xx, yy);
  const VF32 twist = hn::Mul(xy, xy);
  if (kind == CornerScore::harris) {
    return hn::Sub(hn::Sub(hn::Mul(xx, yy), twist), hn::Mul(hn::Mul(all(kHarrisK), trace), trace));
  }
  const VF32 half = all(0.5F);
  const VF32 spread = hn::Mul(half, hn::Sub(xx, yy));
  return hn::Sub(hn::Mul(half, trace), hn::Sqrt(hn::Add(hn::Mul(spread, spread), twist)));
}

/// Adds a new row's sums to those of the two before it, and takes the place of the older.
HWY_INLINE VI32 sum_down(VI32 row, std::int32_t* older, const std::int32_t* newer) {
  const VI32 sum = hn::Add(hn::Add(load(older), load(newer)), row);
  store(row, older);
  return sum;
}

class CornerScan {
 public:
  /// Column 0 of every buffer is one pixel left of `area`.
  CornerScan(const Plane& image, Rect area, Scratch& scratch)
      : image_(image),
        area_(area),
        pitch_(round_up(area.width + 2, kLanes16)),
        across_(scratch.take<std::int16_t>(pitch_ + kLanes16)),
        down_(scratch.take<std::int16_t>(pitch_ + kLanes16)),
        products_(scratch.take<std::int32_t>(6 * pitch_)),
        scores_(scratch.take<float>(3 * pitch_)),
        best_scores_(scratch.take<float>(pitch_)),
        best_rows_(scratch.take<std::int32_t>(pitch_)) {
    std::fill_n(products_, 6 * pitch_, 0);
    std::fill_n(best_scores_, pitch_, 0.0F);
  }

  /// Sobel, from one column left of column 0.
  void find_gradients(int y) {
    const std::uint8_t* above = image_.row(y - 1) + area_.x - 2;
    const std::uint8_t* centre = above + image_.stride;
    const std::uint8_t* below = centre + image_.stride;
    std::int16_t* across = across_;
    std::int16_t* down = down_;
    const int count = area_.width + 4;
    for (int x = 0; x < count; x += kLanes16) {
      const VI16 falling = hn::Sub(load_pixels(kI16, below + x + 1), load_pixels(kI16, above + x - 1));
      const VI16 rising = hn::Sub(load_pixels(kI16, above + x + 1), load_pixels(kI16, below + x - 1));
      const VI16 level = hn::Sub(load_pixels(kI16, centre + x + 1), load_pixels(kI16, centre + x - 1));
      const VI16 upright = hn::Sub(load_pixels(kI16, below + x), load_pixels(kI16, above + x));
      store(hn::Add(hn::Add(falling, rising), hn::Add(level, level)), across + x);
      store(hn::Add(hn::Sub(falling, rising), hn::Add(upright, upright)), down + x);
    }
  }

  /// Takes in the gradients of row `y`, which completes the scores of the row above.
  void find_scores(int y, CornerScore kind) {
    const int pitch = pitch_;
    const std::int16_t* across = across_ + 1;
    const std::int16_t* down = down_ + 1;
    std::int32_t* older = products_ + (y & 1) * 3 * pitch;
    const std::int32_t* newer = products_ + (~y & 1) * 3 * pitch;
    float* even = score_row(y - 1);
    float* odd = even + pitch / 2;
    const VI16 first = hn::BitCast(kI16, hn::Set(kU32, 0xFFFF));
    for (int x = 0; x < pitch; x += kLanes16, older += 6 * kLanes32, newer += 6 * kLanes32) {
      const VI16 gx = load(across + x);
      const VI16 gy = load(down + x);
      const VI32 xx = pair_products(gx, gx);
      const VI32 xy = pair_products(gx, gy);
      const VI32 yy = pair_products(gy, gy);
      for (int side = 0; side < 2; ++side) {
        // The third pixel lies before the pair for an even column, and after it for an odd one.
        const VI16 third_x = hn::And(first, load(across + x - 1 + 3 * side));
        const VI16 third_y = hn::And(first, load(down + x - 1 + 3 * side));
        const int at = 3 * side * kLanes32;
        const VI32 sum_xx = sum_down(hn::Add(xx, pair_products(third_x, third_x)), older + at, newer + at);
        const VI32 sum_xy = sum_down(hn::Add(xy, pair_products(third_x, third_y)), older + at + kLanes32,
                                     newer + at + kLanes32);
        const VI32 sum_yy = sum_down(hn::Add(yy, pair_products(third_y, third_y)), older + at + 2 * kLanes32,
                                     newer + at + 2 * kLanes32);
        store(scores_of(kind, sum_xx, sum_xy, sum_yy), (side == 0 ? even : odd) + x / 2);
      }
    }
  }

  /// Keeps the strongest local maximum so far in each column.
  void find_maxima(int y) {
    const int half = pitch_ / 2;
    const float* above = score_row(y - 1);
    const float* centre = score_row(y);
    const float* below = score_row(y + 1);
    float* best_scores = best_scores_;
    std::int32_t* best_rows = best_rows_;
    const VI32 row = hn::Set(kI32, y);
    for (int side = 0; side < 2; ++side) {
      const int left = side == 0 ? half - 1 : -half;
      const int right = left + 1;
      for (int i = side * half; i < (side + 1) * half; i += kLanes32) {
        const VF32 score = load(centre + i);
        const VF32 best = load(best_scores + i);
        const VF32 earlier = hn::Max(hn::Max(load(above + i + left), load(above + i)),
                                     hn::Max(load(above + i + right), load(centre + i + left)));
        const VF32 later = hn::Max(hn::Max(load(below + i + left), load(below + i)),
                                   hn::Max(load(below + i + right), load(centre + i + right)));
        const auto wins = hn::And(hn::Gt(score, hn::Max(earlier, best)), hn::Ge(score, later));
        store(hn::IfThenElse(wins, score, best), best_scores + i);
        store(hn::IfThenElse(hn::RebindMask(kI32, wins), row, load(best_rows + i)), best_rows + i);
      }
    }
  }

  /// Appends each cell's best column, and starts a new row of cells.
  void close_cells(const CornerGrid& grid, std::vector<Corner>& found) {
    for (int cell = 0, x = area_.x; cell < grid.columns; ++cell) {
      // Positive floats order as their bits do, so one integer maximum also settles ties by place.
      std::uint64_t best = 0;
      for (const int end = std::min(grid.origin_x + (cell + 1) * grid.cell_px, area_.x + area_.width);
           x < end; ++x) {
        const int column = x - area_.x + 1;
        const int i = (column & 1) * (pitch_ / 2) + (column >> 1);
        std::uint32_t bits = 0;
        hwy::CopyBytes<4>(best_scores_ + i, &bits);
        const std::uint32_t place = static_cast<std::uint32_t>(best_rows_[i]) << 16 | x;
        best = std::max(best, std::uint64_t{bits} << 32 | ~place);
      }
      const auto bits = static_cast<std::uint32_t>(best >> 32);
      const auto place = ~static_cast<std::uint32_t>(best);
      Corner corner{{static_cast<float>(place & 0xFFFF), static_cast<float>(place >> 16)}, 0};
      hwy::CopyBytes<4>(&bits, &corner.score);
      found.push_back(corner);
    }
    std::fill_n(best_scores_, pitch_, 0.0F);
  }

 private:
  float* score_row(int y) const { return scores_ + y % 3 * pitch_; }

  Plane image_;
  Rect area_;
  int pitch_;
  std::int16_t* across_;
  std::int16_t* down_;
  std::int32_t* products_;
  float* scores_;
  float* best_scores_;
  std::int32_t* best_rows_;
};

void cell_corners_simd(const Plane& image, const CornerGrid& grid, CornerScore kind,
                       std::vector<Corner>& found, Scratch& scratch) {
  const int top = grid.area.y;
  const int bottom = top + grid.area.height;
  CornerScan scan(image, grid.area, scratch);
  for (int y = top - 2; y < top + 2; ++y) {
    scan.find_gradients(y);
    scan.find_scores(y, kind);
  }
  scan.find_gradients(top + 2);
  for (int y = top; y < bottom; ++y) {
    scan.find_scores(y + 2, kind);
    // A step early: loads that straddle fresh stores would stall.
    if (y + 1 < bottom) scan.find_gradients(y + 3);
    scan.find_maxima(y);
    if (y + 1 == bottom || (y + 1 - grid.origin_y) % grid.cell_px == 0) scan.close_cells(grid, found);
  }
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(cell_corners_simd);

void corners(const Plane& image, const CornerOptions& options, std::vector<Corner>& found, Scratch& scratch) {
  found.clear();
  const CornerGrid grid = corner_grid(image.size, options);
  if (grid.columns == 0) return;
  HWY_DYNAMIC_DISPATCH(cell_corners_simd)(image, grid, options.score, found, scratch);
  rank_corners(options, found);
}

}  // namespace treadlight::cpu
#endif
