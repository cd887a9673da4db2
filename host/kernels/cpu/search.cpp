// `search`. Each lane of a vector serves another patch, so that no sum runs across lanes, and no lane idles
// whatever the shapes of patch and window. A large window is cut into tiles, which take a lane each.

#include "host/kernels/cpu/kernels.h"
#include "host/kernels/patch_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/search.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// Up to this many pixels, a `scaled_covariance` fits 32 bits, even where its two terms wrap.
constexpr int kMaxNarrowCount = 363;
/// Places each way. The rows under a patch of the usual size then stay in the first cache.
constexpr int kTilePlaces = 36;
/// Running sums that fit the registers, with the patch's pixels beside them.
constexpr int kMostSums = 9;

struct Tile {
  std::size_t query = 0;
  Rect places;  ///< all of the query's
  Rect own;     ///< those among which this tile looks for the best
  Rect scored;  ///< those and their neighbours
};

/// `scaled_covariance` in each lane.
HWY_INLINE VF32 covariances(int count, VI32 a, VI32 b, VI32 ab) {
  if (HWY_LIKELY(count <= kMaxNarrowCount)) {
    const auto scaled = hn::Mul(hn::Set(kU32, count), hn::BitCast(kU32, ab));
    return hn::ConvertTo(
        kF32, hn::BitCast(kI32, hn::Sub(scaled, hn::Mul(hn::BitCast(kU32, a), hn::BitCast(kU32, b)))));
  }
  Lanes terms[3];
  terms[0].set(a);
  terms[1].set(b);
  terms[2].set(ab);
  float wide[kLanes32];
  for (int i = 0; i < kLanes32; ++i)
    wide[i] = scaled_covariance(count, terms[0].values[i], terms[1].values[i], terms[2].values[i]);
  return load(wide);
}

class PatchSearch {
 public:
  PatchSearch(const Plane& from, const Plane& to, Size patch, const std::vector<PatchQuery>& queries,
              std::vector<PatchMatch>& matches, Scratch& scratch)
      : from_(from), to_(to), patch_(patch), queries_(queries), matches_(matches) {
    constexpr int kMostScored = kTilePlaces + 2;
    const int width = round_up(kMostScored + patch.width, 4);
    const int height = kMostScored + patch.height;
    patch_pairs_ = scratch.take<Lanes>(round_up(patch.width, 4) * patch.height);
    window_ = scratch.take<Lanes>(width * height);
    patch_in_twos_ = scratch.take<Lanes>(pairs_across() * patch.height);
    window_in_twos_ = scratch.take<Lanes>(width * (height / 2));
    evens_ = scratch.take<Lanes>(kMostScored);
    odds_ = scratch.take<Lanes>(kMostScored);
    column_sums_ = scratch.take<Lanes>(width);
    column_squares_ = scratch.take<Lanes>(width);
    products_ = scratch.take<Lanes>(kMostScored);
    scores_ = scratch.take<float>(kMostScored * kMostScored * kLanes32);
  }

  void add(std::size_t query) {
    matches_[query] = {};
    const Rect places = patch_places(queries_[query], patch_, from_.size, to_.size);
    const int across = (places.width + kTilePlaces - 1) / kTilePlaces;
    const int down = (places.height + kTilePlaces - 1) / kTilePlaces;
    for (int i = 0; i < across * down; ++i) {
      const int left = i % across * places.width / across;
      const int right = (i % across + 1) * places.width / across;
      const int top = i / across * places.height / down;
      const int bottom = (i / across + 1) * places.height / down;
      const int x = std::max(left - 1, 0);
      const int y = std::max(top - 1, 0);
      tiles_[waiting_++] = {
          query,
          places,
          {left, top, right - left, bottom - top},
          {x, y, std::min(right + 1, places.width) - x, std::min(bottom + 1, places.height) - y}};
      if (waiting_ == kLanes32) flush();
    }
  }

  void flush() {
    if (waiting_ == 0) return;
    std::fill(tiles_ + waiting_, tiles_ + kLanes32, tiles_[0]);
    load_patches();
    load_windows();
    score_places();
    for (int lane = 0; lane < waiting_; ++lane) finish(lane);
    waiting_ = 0;
  }

 private:
  int pairs_across() const { return (patch_.width + 1) / 2; }

  /// Leaves every other pair of each patch, without gaps. After an odd width comes a zero.
  void load_patches() {
    int left[kLanes32];
    int top[kLanes32];
    for (int lane = 0; lane < kLanes32; ++lane) {
      left[lane] = queries_[tiles_[lane].query].x;
      top[lane] = queries_[tiles_[lane].query].y;
    }
    interleave(from_, left, top, patch_, patch_pairs_);
    ProductSum sum;
    ProductSum squares;
    const Size size = patch_;
    Lanes* kept = patch_pairs_;
    for (int y = 0; y < size.height; ++y) {
      const Lanes* row = patch_pairs_ + y * round_up(size.width, 4);
      for (int x = 0; x < size.width; x += 2) {
        const VI16 pixels = x + 1 < size.width ? row[x].pairs() : first_of(row[x].pairs());
        sum.add(pixels, hn::Set(kI16, 1));
        squares.add(pixels, pixels);
        kept++->set(pixels);
      }
    }
    add_rows_in_twos(patch_pairs_, {pairs_across(), size.height}, patch_in_twos_);
    patch_sums_.set(sum.pairs());
    store(covariances(size.width * size.height, sum.pairs(), sum.pairs(), squares.pairs()), patch_variances_);
  }

  void load_windows() {
    int left[kLanes32];
    int top[kLanes32];
    scored_ = {};
    for (int lane = 0; lane < kLanes32; ++lane) {
      const Tile& tile = tiles_[lane];
      left[lane] = tile.places.x + tile.scored.x;
      top[lane] = tile.places.y + tile.scored.y;
      scored_ = {std::max(scored_.width, tile.scored.width), std::max(scored_.height, tile.scored.height)};
    }
    const Size size{scored_.width + patch_.width - 1, scored_.height + round_up(patch_.height, 2) - 1};
    pitch_ = round_up(size.width, 4);
    interleave(to_, left, top, size, window_);
    add_rows_in_twos(window_ + pitch_, {pitch_, size.height - 1}, window_in_twos_);
  }

  static HWY_INLINE VI16 first_of(VI16 pairs) {
    return hn::And(pairs, hn::BitCast(kI16, hn::Set(kI32, 0xFFFF)));
  }

  /// For each column of the window, the sum and the sum of squares of the rows that a patch at row `y`
  /// covers.
  void sum_columns(int y) const {
    const int pitch = pitch_;
    const Lanes* const window = window_;
    const Lanes* const end = window + (y + patch_.height) * pitch;
    Lanes* const sums = column_sums_;
    Lanes* const squares = column_squares_;
    for (int x = 0; x < pitch && y == 0; ++x) {
      VI16 sum = hn::Zero(kI16);
      ProductSum square;
      for (const Lanes* at = window + x; at < end; at += pitch) {
        const VI16 pixel = first_of(at->pairs());
        sum = hn::Add(sum, pixel);
        square.add(pixel, pixel);
      }
      sums[x].set(sum);
      squares[x].set(square.pairs());
    }
    for (int x = 0; x < pitch && y > 0; ++x) {
      const VI16 entering = end[x - pitch].pairs();
      const VI16 leaving = window[(y - 1) * pitch + x].pairs();
      const VI16 change = first_of(hn::Sub(entering, leaving));
      sums[x].set(hn::Add(sums[x].pairs(), change));
      squares[x].set(hn::Add(squares[x].get(), pair_products(change, hn::Add(entering, leaving))));
    }
  }

  /// Finds the first of each tile's best places, as an index among those scored.
  void score_places() {
    Lanes own[4];
    for (int lane = 0; lane < kLanes32; ++lane) {
      const Tile& tile = tiles_[lane];
      own[0].values[lane] = tile.own.x - tile.scored.x - 1;
      own[1].values[lane] = tile.own.x - tile.scored.x + tile.own.width;
      own[2].values[lane] = tile.own.y - tile.scored.y - 1;
      own[3].values[lane] = tile.own.y - tile.scored.y + tile.own.height;
    }
    const auto between = [](VI32 value, const Lanes* bounds) HWY_ATTR {
      return hn::RebindMask(kF32, hn::And(hn::Gt(value, bounds[0].get()), hn::Lt(value, bounds[1].get())));
    };
    const int columns = scored_.width;
    // No score is as low as a handicap makes it.
    VF32 handicaps[kTilePlaces + 2];
    for (int x = 0; x < columns; ++x)
      handicaps[x] = hn::IfThenZeroElse(between(hn::Set(kI32, x), own), all(4));
    const VF32 patch_variances = load(patch_variances_);
    const VI32 patch_sums = patch_sums_.get();
    const int width = patch_.width;
    const int count = width * patch_.height;
    const Lanes* const column_sums = column_sums_;
    const Lanes* const column_squares = column_squares_;
    const Lanes* const products = products_;
    float* scores = scores_;
    VF32 best = all(-2);
    VI32 best_index = hn::Zero(kI32);
    for (int y = 0; y < scored_.height; ++y) {
      correlate_row(y);
      sum_columns(y);
      VI32 sum = hn::Zero(kI32);
      VI32 squares = hn::Zero(kI32);
      for (int x = 0; x < width - 1; ++x) {
        sum = hn::Add(sum, column_sums[x].get());
        squares = hn::Add(squares, column_squares[x].get());
      }
      VF32 row_best = all(-2);
      VI32 best_column = hn::Zero(kI32);
      VI32 column = hn::Zero(kI32);
      for (int x = 0; x < columns; ++x, scores += kLanes32, column = hn::Add(column, hn::Set(kI32, 1))) {
        sum = hn::Add(sum, column_sums[x + width - 1].get());
        squares = hn::Add(squares, column_squares[x + width - 1].get());
        const VF32 variances = hn::Mul(patch_variances, covariances(count, sum, sum, squares));
        const VF32 score = hn::Div(covariances(count, patch_sums, sum, products[x].get()),
                                   hn::Sqrt(hn::Max(variances, all(1))));
        store(score, scores);
        const VF32 own_score = hn::Sub(score, handicaps[x]);
        const VI32 is_better = hn::BitCast(kI32, hn::VecFromMask(kF32, hn::Gt(own_score, row_best)));
        best_column = hn::Max(best_column, hn::And(is_better, column));
        row_best = hn::Max(row_best, own_score);
        sum = hn::Sub(sum, column_sums[x].get());
        squares = hn::Sub(squares, column_squares[x].get());
      }
      const auto better = hn::And(between(hn::Set(kI32, y), own + 2), hn::Gt(row_best, best));
      best = hn::IfThenElse(better, row_best, best);
      best_index = hn::IfThenElse(hn::RebindMask(kI32, better),
                                  hn::Add(best_column, hn::Set(kI32, y * columns)), best_index);
    }
    best_indices_.set(best_index);
  }

  void correlate_places(Rows patch, int patch_rows, Rows window, Lanes* products) const {
    for (int x = 0, blocks = (scored_.width + kMostSums - 1) / kMostSums; blocks > 0; --blocks) {
      const int count = (scored_.width - x) / blocks;
      correlate<kMostSums>(patch, {pairs_across(), patch_rows}, {window.first + x, window.pitch}, count,
                           products + x);
      x += count;
    }
  }

  // Karatsuba's saving: with e and o for the patch's even and odd rows, and a, b, c for the window's rows
  // under them and after, e a + o b is at an even row, and e b + o c = (e + o)(b + c) - o b - e c at the
  // next. Since e c serves the row after that, two rows of places take three products with half the patch,
  // not four.
  void correlate_row(int y) const {
    const int pitch = pairs_across();
    const int half_rows = (patch_.height + 1) / 2;
    const auto from_row = [this](int row) { return Rows{window_ + row * pitch_, 2 * pitch_}; };
    if (y == 0) correlate_places({patch_pairs_, 2 * pitch}, half_rows, from_row(0), evens_);
    if (y % 2 == 0) {
      correlate_places({patch_pairs_ + pitch, 2 * pitch}, patch_.height / 2, from_row(y + 1), odds_);
      for (int x = 0; x < scored_.width; ++x) products_[x].set(hn::Add(evens_[x].get(), odds_[x].get()));
      return;
    }
    correlate_places({patch_in_twos_, pitch}, half_rows, {window_in_twos_ + y / 2 * pitch_, pitch_},
                     products_);
    correlate_places({patch_pairs_, 2 * pitch}, half_rows, from_row(y + 1), evens_);
    for (int x = 0; x < scored_.width; ++x)
      products_[x].set(hn::Sub(products_[x].get(), hn::Add(evens_[x].get(), odds_[x].get())));
  }

  /// A query's tiles come one after another.
  void finish(int lane) {
    if (!(patch_variances_[lane] > 0)) return;
    const Tile& tile = tiles_[lane];
    const int columns = scored_.width;
    const int index = best_indices_.values[lane];
    const float* score = scores_ + index * kLanes32 + lane;
    const int column = tile.scored.x + index % columns;
    const int row = tile.scored.y + index / columns;
    const int rank = row * tile.places.width + column;
    PatchMatch& match = matches_[tile.query];
    if (match.found && (*score < best_score_ || (*score == best_score_ && rank > best_rank_))) return;
    best_score_ = *score;
    best_rank_ = rank;
    match = finish_match(queries_[tile.query], tile.places, column, row,
                         [score, columns](int dx, int dy) { return score[(dy * columns + dx) * kLanes32]; });
  }

  Plane from_;
  Plane to_;
  Size patch_;
  const std::vector<PatchQuery>& queries_;
  std::vector<PatchMatch>& matches_;
  Tile tiles_[kLanes32];
  int waiting_ = 0;
  Size scored_;    ///< the most places of any tile
  int pitch_ = 0;  ///< of `window_`
  Lanes patch_sums_{};
  float patch_variances_[kLanes32] = {};
  Lanes best_indices_{};
  float best_score_ = 0;  ///< of the last query's tiles so far
  int best_rank_ = 0;
  Lanes* patch_pairs_;
  Lanes* window_;
  Lanes* patch_in_twos_;
  Lanes* window_in_twos_;  ///< from its second row on
  Lanes* evens_;
  Lanes* odds_;
  Lanes* column_sums_;
  Lanes* column_squares_;
  Lanes* products_;  ///< of one row of places
  float* scores_;
};

void search_simd(const Plane& from, const Plane& to, Size patch, const std::vector<PatchQuery>& queries,
                 std::vector<PatchMatch>& matches, Scratch& scratch) {
  matches.resize(queries.size());
  PatchSearch patch_search(from, to, patch, queries, matches, scratch);
  for (std::size_t query = 0; query < queries.size(); ++query) patch_search.add(query);
  patch_search.flush();
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(search_simd);

void search(const Plane& from, const Plane& to, Size patch, const std::vector<PatchQuery>& queries,
            std::vector<PatchMatch>& matches, Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(search_simd)(from, to, patch, queries, matches, scratch);
}

}  // namespace treadlight::cpu
#endif
