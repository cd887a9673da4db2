// `search`. For each column of places, the window's strip of the patch's width is packed row after row. Every
// place in that column is then one unbroken dot product with the packed patch, whatever the patch's shape.

#include "host/kernels/cpu/kernels.h"
#include "host/kernels/patch_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/search.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

/// Up to this many pixels, a `scaled_covariance` fits 32 bits, even where its two terms wrap.
constexpr int kMaxNarrowCount = 363;
/// A dot product advances by this many pixels at once.
constexpr int kDotLength = 4 * kLanes16;

HWY_INLINE void pack_rows(const std::uint8_t* pixels, std::ptrdiff_t stride, Size size,
                          std::int16_t* packed) {
  if (size.width <= kLanes16) {
    HWY_UNROLL(4)
    for (int y = 0; y < size.height; ++y, pixels += stride, packed += size.width)
      store(load_pixels(kI16, pixels), packed);
    return;
  }
  for (int y = 0; y < size.height; ++y, pixels += stride, packed += size.width) {
    for (int x = 0; x < size.width; x += kLanes16) store(load_pixels(kI16, pixels + x), packed + x);
  }
}

/// Replaces each of `count` values by the sum of the `length` that start there. `spare` is as long.
void sum_runs(std::int32_t* values, int count, int length, std::int32_t* spare) {
  for (int i = 0; i < count; i += kLanes32) {
    const std::int32_t* at = values + i;
    store(hn::Add(hn::Add(load(at), load(at + 1)), hn::Add(load(at + 2), load(at + 3))), spare + i);
  }
  const int fours = length / 4 * 4;
  for (int i = 0; i <= count - length; i += 4 * kLanes32) {
    VI32 sums[4] = {hn::Zero(kI32), hn::Zero(kI32), hn::Zero(kI32), hn::Zero(kI32)};
    const auto add = [&](const std::int32_t* terms) HWY_ATTR {
      for (int n = 0; n < 4; ++n) sums[n] = hn::Add(sums[n], load(terms + n * kLanes32));
    };
    for (int k = 0; k < fours; k += 4) add(spare + i + k);
    for (int k = fours; k < length; ++k) add(values + i + k);
    for (int n = 0; n < 4; ++n) store(sums[n], values + i + n * kLanes32);
  }
}

/// Of the patch with the strip at kPlaces places, `step` apart. Zeros follow the patch's `count` values.
template <int kPlaces>
HWY_INLINE void dot_products(const std::int16_t* patch, std::ptrdiff_t count, const std::int16_t* strip,
                             std::ptrdiff_t step, ProductSum (&sums)[kPlaces]) {
  for (const std::int16_t* end = patch + count; patch < end; patch += kDotLength, strip += kDotLength) {
    for (int i = 0; i < kDotLength; i += kLanes16) {
      const VI16 pixels = load(patch + i);
      for (int place = 0; place < kPlaces; ++place) sums[place].add(pixels, load(strip + place * step + i));
    }
  }
}

/// count * ab - a * b, wrapping.
HWY_INLINE VF32 narrow_covariance(int count, VI32 a, VI32 b, VI32 ab) {
  const auto scaled = hn::Mul(hn::Set(kU32, count), hn::BitCast(kU32, ab));
  return hn::ConvertTo(
      kF32, hn::BitCast(kI32, hn::Sub(scaled, hn::Mul(hn::BitCast(kU32, a), hn::BitCast(kU32, b)))));
}

class PatchSearch {
 public:
  /// No query has more places than `most` in either direction.
  PatchSearch(const Plane& from, const Plane& to, Size patch, Size most, Scratch& scratch)
      : from_(from), to_(to), patch_(patch), count_(patch.width * patch.height) {
    const std::size_t values = static_cast<std::size_t>(pitch_for(most.width)) * most.height;
    packed_patch_ = scratch.take<std::int16_t>(count_);
    strip_ = scratch.take<std::int16_t>(2 * strip_length(most.height));
    sums_ = scratch.take<std::int32_t>(values);
    squares_ = scratch.take<std::int32_t>(values);
    products_ = scratch.take<std::int32_t>(values);
    scores_ = scratch.take<float>(values);
  }

  PatchMatch match(const PatchQuery& query) {
    const Rect places = patch_places(query, patch_, from_.size, to_.size);
    if (places.width == 0 || !load_patch(query)) return {};
    if (places.x != places_.x || places.y != places_.y || places.width != places_.width ||
        places.height != places_.height) {
      places_ = places;
      pitch_ = pitch_for(places.width);
      sum_places();
    }
    correlate();
    const int best = find(score_places());
    const float* score = scores_ + best;
    const int pitch = pitch_;
    return finish_match(query, places, best % pitch, best / pitch,
                        [score, pitch](int dx, int dy) { return score[dy * pitch + dx]; });
  }

 private:
  int pitch_for(int columns) const { return round_up(columns + patch_.width - 1, kLanes32); }
  int strip_length(int rows) const {
    return round_up((rows + patch_.height - 1) * patch_.width, kLanes16) + kDotLength;
  }

  /// False if the patch is flat.
  bool load_patch(const PatchQuery& query) {
    pack_rows(from_.row(query.y) + query.x, from_.stride, patch_, packed_patch_);
    std::fill_n(packed_patch_ + count_, kDotLength, 0);
    ProductSum sum;
    ProductSum squares;
    for (int i = 0; i < count_; i += kLanes16) {
      const VI16 pixels = load(packed_patch_ + i);
      sum.add(pixels, hn::Set(kI16, 1));
      squares.add(pixels, pixels);
    }
    patch_sum_ = total(sum.pairs());
    patch_variance_ = scaled_covariance(count_, patch_sum_, patch_sum_, total(squares.pairs()));
    return patch_variance_ > 0;
  }

  /// The sum and the sum of squares under the patch, at every place.
  void sum_places() {
    const int pitch = pitch_;
    const int rows = places_.height;
    const std::ptrdiff_t stride = to_.stride;
    const std::ptrdiff_t back = patch_.height * stride;
    for (int x = 0; x < pitch; x += kLanes32) {
      const std::uint8_t* pixels = to_.row(places_.y) + places_.x + x;
      VI32 sum = hn::Zero(kI32);
      VI32 squares = hn::Zero(kI32);
      for (int y = 0; y < patch_.height; ++y, pixels += stride) {
        const VI32 entering = load_pixels(kI32, pixels);
        sum = hn::Add(sum, entering);
        squares = hn::Add(squares, square(entering));
      }
      std::int32_t* sums_out = sums_ + x;
      std::int32_t* squares_out = squares_ + x;
      for (int y = 0; y < rows; ++y, pixels += stride) {
        store(sum, sums_out + y * pitch);
        store(squares, squares_out + y * pitch);
        const VI32 entering = load_pixels(kI32, pixels);
        const VI32 leaving = load_pixels(kI32, pixels - back);
        sum = hn::Add(sum, hn::Sub(entering, leaving));
        squares = hn::Add(squares, hn::Sub(square(entering), square(leaving)));
      }
    }
    sum_runs(sums_, pitch * rows, patch_.width, products_);
    sum_runs(squares_, pitch * rows, patch_.width, products_);
  }

  static HWY_INLINE VI32 square(VI32 pixels) {
    return pair_products(hn::BitCast(kI16, pixels), hn::BitCast(kI16, pixels));
  }

  void correlate() {
    const Size strip{patch_.width, places_.height + patch_.height - 1};
    const std::uint8_t* pixels = to_.row(places_.y) + places_.x;
    const int length = strip_length(places_.height);
    // Packing runs one column ahead: loads that straddle fresh stores would stall.
    pack_rows(pixels, to_.stride, strip, strip_);
    for (int x = 0; x < places_.width; ++x) {
      if (x + 1 < places_.width) pack_rows(pixels + x + 1, to_.stride, strip, strip_ + (~x & 1) * length);
      correlate_column(strip_ + (x & 1) * length, products_ + x);
    }
  }

  HWY_INLINE void correlate_column(const std::int16_t* strip, std::int32_t* out) const {
    const std::ptrdiff_t step = patch_.width;
    const std::int16_t* patch = packed_patch_;
    const std::ptrdiff_t count = count_;
    const std::ptrdiff_t pitch = pitch_;
    int rows = places_.height;
    for (; rows >= 4; rows -= 4, strip += 4 * step, out += 4 * pitch) {
      ProductSum sums[4];
      dot_products(patch, count, strip, step, sums);
      std::int32_t totals[4];
      store_totals(sums[0].pairs(), sums[1].pairs(), sums[2].pairs(), sums[3].pairs(), totals);
      for (int i = 0; i < 4; ++i) out[i * pitch] = totals[i];
    }
    for (; rows > 0; --rows, strip += step, out += pitch) {
      ProductSum sum[1];
      dot_products(patch, count, strip, step, sum);
      *out = total(sum[0].pairs());
    }
  }

  /// `patch_score` at the places that start at index `i`.
  HWY_INLINE VF32 scores_at(int i) const {
    VF32 covariance;
    VF32 variance;
    if (count_ <= kMaxNarrowCount) {
      const VI32 sums = load(sums_ + i);
      covariance = narrow_covariance(count_, hn::Set(kI32, patch_sum_), sums, load(products_ + i));
      variance = narrow_covariance(count_, sums, sums, load(squares_ + i));
    } else {
      float covariances[kLanes32];
      float variances[kLanes32];
      for (int k = 0; k < kLanes32; ++k) {
        covariances[k] = scaled_covariance(count_, patch_sum_, sums_[i + k], products_[i + k]);
        variances[k] = scaled_covariance(count_, sums_[i + k], sums_[i + k], squares_[i + k]);
      }
      covariance = load(covariances);
      variance = load(variances);
    }
    return hn::Div(covariance, hn::Sqrt(hn::Max(hn::Mul(all(patch_variance_), variance), all(1))));
  }

  /// Returns the best score. Lanes past the last place of a row get one that no place can have.
  float score_places() {
    const VF32 none = all(-2);
    VF32 best = none;
    for (int x = 0; x < places_.width; x += kLanes32) {
      const auto real = hn::FirstN(kF32, std::min(places_.width - x, kLanes32));
      for (int y = 0; y < places_.height; ++y) {
        const VF32 scores = hn::IfThenElse(real, scores_at(y * pitch_ + x), none);
        store(scores, scores_ + y * pitch_ + x);
        best = hn::Max(best, scores);
      }
    }
    return hn::GetLane(hn::MaxOfLanes(kF32, best));
  }

  /// The index of the first place with this score.
  int find(float score) const {
    for (int y = 0; y < places_.height; ++y) {
      for (int i = y * pitch_; i < y * pitch_ + places_.width; i += kLanes32) {
        const auto lane = hn::FindFirstTrue(kF32, hn::Eq(load(scores_ + i), all(score)));
        if (lane >= 0) return i + static_cast<int>(lane);
      }
    }
    return 0;
  }

  Plane from_;
  Plane to_;
  Size patch_;
  int count_;
  std::int32_t patch_sum_ = 0;
  float patch_variance_ = 0;
  Rect places_;    ///< those that `sums_` and `squares_` describe
  int pitch_ = 0;  ///< of the four arrays with a value for each place
  std::int16_t* packed_patch_;
  std::int16_t* strip_;
  std::int32_t* sums_;
  std::int32_t* squares_;
  std::int32_t* products_;
  float* scores_;
};

void search_simd(const Plane& from, const Plane& to, Size patch, const std::vector<PatchQuery>& queries,
                 std::vector<PatchMatch>& matches, Scratch& scratch) {
  Size most;
  for (const PatchQuery& query : queries) {
    const Rect places = patch_places(query, patch, from.size, to.size);
    most = {std::max(most.width, places.width), std::max(most.height, places.height)};
  }
  PatchSearch patch_search(from, to, patch, most, scratch);
  matches.resize(queries.size());
  for (std::size_t i = 0; i < queries.size(); ++i) matches[i] = patch_search.match(queries[i]);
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
