// A warp follows one track through all levels and iterations in a single launch. The template stays in shared
// memory; the sums are reduced by shuffles, so every lane takes the same step.

#include "cuda/quads.cuh"
#include "cuda/warps.cuh"

namespace treadlight::cuda {
namespace {

constexpr int kTrackWarps = 4;
/// Leaves a thread 128 registers; left to itself the compiler takes fewer, and spills.
constexpr int kTrackBlocksAtOnce = 4;

/// With a rim of one pixel for the gradients.
using TemplateSamples = std::int16_t[kMaxWindowPx + 2][4 * groups_of(4, kMaxWindowPx + 2) + 2];

struct FourSamples {
  int at[4];
};

/// Five pixels of a row, blended across into four. Two fit in a word: pixels 0 and 2, and pixels 1 and 3.
__device__ __forceinline__ uint2 blend_across(const Plane& plane, int x, int y, unsigned right) {
  unsigned first = 0;
  unsigned second = 0;
  if (x >= 0 && x + 5 <= plane.size.width) {
    const unsigned* words = words_of(plane, inside<Edge::repeat>(y, plane.size.height)) + (x >> 2);
    first = slide(words[0], words[1], x & 3);
    second = slide(first, pixel_of(words[1], x & 3), 1);
  } else {
    first = make_quad([&](int i) { return plane.at(x + i, y); });
    second = slide(first, plane.at(x + 4, y), 1);
  }
  constexpr unsigned kEven = 0x00FF00FF;
  const unsigned left = kFixedOne - right;
  return {(first & kEven) * left + (second & kEven) * right,
          (first >> 8 & kEven) * left + (second >> 8 & kEven) * right};
}

/// `window_sample` at four neighbouring columns.
__device__ __forceinline__ FourSamples sample_four(const Plane& plane, FixedPoint origin, int column,
                                                   int row) {
  const int x = (origin.x >> kFractionBits) + column;
  const int y = (origin.y >> kFractionBits) + row;
  const int down = origin.y & (kFixedOne - 1);
  const uint2 top = blend_across(plane, x, y, origin.x & (kFixedOne - 1));
  const uint2 bottom = blend_across(plane, x, y + 1, origin.x & (kFixedOne - 1));
  const auto blend = [down](int upper, int lower) {
    return window_value(upper * (kFixedOne - down) + lower * down);
  };
  return {{blend(top.x & 0xFFFF, bottom.x & 0xFFFF), blend(top.y & 0xFFFF, bottom.y & 0xFFFF),
           blend(top.x >> 16, bottom.x >> 16), blend(top.y >> 16, bottom.y >> 16)}};
}

class WarpWindows {
 public:
  __device__ WarpWindows(const TrackLevels& levels, int window_px, TemplateSamples& samples)
      : levels_(levels), window_px_(window_px), samples_(samples) {}

  __device__ __forceinline__ TemplateSums set_template(int level, FixedPoint origin) {
    const Plane from = levels_.from[level];
    __syncwarp();  // The last level's template may still be in use.
    for_each_quad(window_px_ + 2, [&](int column, int row) {
      const FourSamples four = sample_four(from, origin, column - 1, row - 1);
      UNROLL
      for (int i = 0; i < 4; ++i) samples_[row][column + i] = four.at[i];
    });
    __syncwarp();
    TemplateSums s;
    for_each_quad(window_px_, [&](int column, int row) {
      for_template_pixels(column, row, [&](int /*i*/, int t, int x, int y) {
        s = {s.t + t,      s.x + x,      s.y + y,      s.tt + t * t, s.tx + t * x,
             s.ty + t * y, s.xx + x * x, s.xy + x * y, s.yy + y * y};
      });
    });
    return {warp_sum(s.t),  warp_sum(s.x),  warp_sum(s.y),  warp_sum(s.tt), warp_sum(s.tx),
            warp_sum(s.ty), warp_sum(s.xx), warp_sum(s.xy), warp_sum(s.yy)};
  }

  __device__ __forceinline__ WindowSums compare(int level, FixedPoint origin) const {
    const Plane to = levels_.to[level];
    WindowSums s;
    for_each_quad(window_px_, [&](int column, int row) {
      const FourSamples four = sample_four(to, origin, column, row);
      for_template_pixels(column, row, [&](int i, int t, int x, int y) {
        const int j = four.at[i];
        s = {s.j + j, s.jj + j * j, s.jt + j * t, s.jx + j * x, s.jy + j * y};
      });
    });
    return {warp_sum(s.j), warp_sum(s.jj), warp_sum(s.jt), warp_sum(s.jx), warp_sum(s.jy)};
  }

 private:
  /// Deals a square out to the lanes, four pixels at a time.
  template <class Step>
  static __device__ __forceinline__ void for_each_quad(int side_px, const Step& step) {
    const int quads = groups_of(4, side_px);
    for (int i = lane(); i < quads * side_px; i += kWarpLanes) step(i % quads * 4, i / quads);
  }

  template <class Step>
  __device__ __forceinline__ void for_template_pixels(int column, int row, const Step& step) const {
    UNROLL
    for (int i = 0; i < 4; ++i) {
      const int x = column + i + 1;
      if (x > window_px_) break;
      step(i, samples_[row + 1][x], window_gradient(samples_[row + 1][x - 1], samples_[row + 1][x + 1]),
           window_gradient(samples_[row][x], samples_[row + 2][x]));
    }
  }

  const TrackLevels& levels_;
  int window_px_;
  TemplateSamples& samples_;
};

__global__ void __launch_bounds__(kTrackWarps* kWarpLanes, kTrackBlocksAtOnce)
    track(TrackLevels levels, TrackOptions options, const TrackQuery* queries, int count, Track* tracks) {
  __shared__ TemplateSamples samples[kTrackWarps];
  if (warp_in_grid() >= count) return;
  const TrackQuery query = queries[warp_in_grid()];
  WarpWindows windows(levels, options.window_px, samples[threadIdx.y]);
  const Track found = follow_track(query, options, levels.from[0].size, levels.to[0].size, windows);
  if (lane() == 0) tracks[warp_in_grid()] = found;
}

}  // namespace

void queue_track(Stream& stream, const TrackLevels& levels, const TrackOptions& options,
                 const TrackQuery* queries, int count, Track* tracks) {
  launch_per_warp<kTrackWarps>(stream, track, count, levels, options, queries, count, tracks);
}

}  // namespace treadlight::cuda
