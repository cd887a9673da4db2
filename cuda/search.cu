// A warp takes one patch and up to 32x32 places, with the patch and that part of the window in shared memory.
// A lane scores four neighbouring places at a time, so each word that it loads feeds four packed dot
// products.

#include "cuda/quads.cuh"
#include "cuda/warps.cuh"

namespace treadlight::cuda {
namespace {

constexpr int kSearchWarps = 2;

template <int kMostPx>
struct SearchTile {
  unsigned patch[kMostPx][kMostPx / 4];                                         ///< zero beyond its width
  unsigned window[kSearchSpan + kMostPx - 1][(kSearchSpan + kMostPx) / 4 + 1];  ///< odd, to spread over banks
  float scores[kSearchSpan][kSearchSpan + 1];
};

struct PatchMoments {
  int sum;
  float variance;
};

template <int kMostPx>
__device__ __forceinline__ PatchMoments load_patch(const Plane& from, const PatchQuery& query, Size patch,
                                                   SearchTile<kMostPx>& tile) {
  const int quads = groups_of(4, patch.width);
  unsigned sum = 0;
  unsigned squares = 0;
  for (int i = lane(); i < quads * patch.height; i += kWarpLanes) {
    const int x = i % quads * 4;
    const unsigned quad = load_quad(from, query.x + x, query.y + i / quads) & leading_mask(patch.width - x);
    tile.patch[i / quads][i % quads] = quad;
    sum = __dp4a(quad, kAllOnes, sum);
    squares = __dp4a(quad, quad, squares);
  }
  const int total = warp_sum(sum);
  return {total, scaled_covariance(patch.width * patch.height, total, total, warp_sum(squares))};
}

/// Sums over the window at four neighbouring places. After the first place, `sum` and `squares` hold only the
/// change from the place before: one column enters and one leaves.
struct PlaceSums {
  unsigned products[4];
  unsigned sum[4];
  unsigned squares[4];
};

__device__ __forceinline__ void add_row(const unsigned* patch, const unsigned* window, int width,
                                        PlaceSums& sums) {
  const unsigned leaving = window[0];
  unsigned low = leaving;
  unsigned high = leaving;
  for (int quad = 0; 4 * quad < width; ++quad) {
    low = high;
    high = window[quad + 1];
    UNROLL
    for (int i = 0; i < 4; ++i) sums.products[i] = __dp4a(slide(low, high, i), patch[quad], sums.products[i]);
    const unsigned covered = low & leading_mask(width - 4 * quad);
    sums.sum[0] = __dp4a(covered, kAllOnes, sums.sum[0]);
    sums.squares[0] = __dp4a(covered, covered, sums.squares[0]);
  }
  const unsigned entering = width % 4 == 0 ? high : slide(low, high, width % 4);
  UNROLL
  for (int i = 1; i < 4; ++i) {
    const int in = pixel_of(entering, i - 1);
    const int out = pixel_of(leaving, i - 1);
    sums.sum[i] += in - out;
    sums.squares[i] += (in - out) * (in + out);
  }
}

template <int kMostPx>
__device__ __forceinline__ void score_four_places(SearchTile<kMostPx>& tile, Size patch, PatchMoments moments,
                                                  int row, int quad) {
  PlaceSums sums{};
  for (int y = 0; y < patch.height; ++y)
    add_row(tile.patch[y], &tile.window[row + y][quad], patch.width, sums);
  const int count = patch.width * patch.height;
  unsigned sum = 0;
  unsigned squares = 0;
  UNROLL
  for (int i = 0; i < 4; ++i) {
    sum += sums.sum[i];
    squares += sums.squares[i];
    tile.scores[row][4 * quad + i] =
        patch_score(scaled_covariance(count, moments.sum, sum, sums.products[i]), moments.variance,
                    scaled_covariance(count, sum, sum, squares));
  }
}

/// A job's own places and those next to them, which the sub-pixel peak needs.
__device__ __forceinline__ Rect scored_places(const SearchJob& job) {
  const int left = max(job.own.x - 1, 0);
  const int top = max(job.own.y - 1, 0);
  return {left, top, min(job.own.x + job.own.width + 1, job.places.width) - left,
          min(job.own.y + job.own.height + 1, job.places.height) - top};
}

template <int kMostPx>
__global__ void __launch_bounds__(kSearchWarps* kWarpLanes)
    search(Plane from, Plane to, Size patch, const SearchJob* jobs, int count, SearchResult* results) {
  __shared__ SearchTile<kMostPx> tiles[kSearchWarps];
  if (warp_in_grid() >= count) return;
  SearchTile<kMostPx>& tile = tiles[threadIdx.y];
  const SearchJob job = jobs[warp_in_grid()];
  const PatchMoments moments = load_patch(from, job.query, patch, tile);
  if (moments.variance == 0) {
    if (lane() == 0) results[warp_in_grid()] = {};
    return;
  }

  const Rect scored = scored_places(job);
  const int place_quads = groups_of(4, scored.width);
  const int window_quads = place_quads + groups_of(4, patch.width);
  for (int i = lane(); i < window_quads * (scored.height + patch.height - 1); i += kWarpLanes) {
    const int row = i / window_quads;
    const int quad = i % window_quads;
    tile.window[row][quad] = load_quad(to, job.places.x + scored.x + 4 * quad, job.places.y + scored.y + row);
  }
  __syncwarp();
  for (int i = lane(); i < place_quads * scored.height; i += kWarpLanes) {
    score_four_places(tile, patch, moments, i / place_quads, i % place_quads);
  }
  __syncwarp();

  const auto score_at = [&](int column, int row) { return tile.scores[row - scored.y][column - scored.x]; };
  Rank best = 0;
  for (int row = job.own.y; row < job.own.y + job.own.height && lane() < job.own.width; ++row) {
    const int column = job.own.x + lane();
    const Rank rank = rank_of(score_at(column, row), row * job.places.width + column);
    best = rank > best ? rank : best;
  }
  best = warp_max(best);
  if (lane() != 0) return;
  const int column = order_of(best) % job.places.width;
  const int row = order_of(best) / job.places.width;
  const auto near_best = [&](int dx, int dy) { return score_at(column + dx, row + dy); };
  results[warp_in_grid()] = {best, finish_match(job.query, job.places, column, row, near_best)};
}

}  // namespace

void queue_search(Stream& stream, const Plane& from, const Plane& to, Size patch, const SearchJob* jobs,
                  int count, SearchResult* results) {
  // Smaller tiles let more warps share a multiprocessor.
  const int most_px = patch.width > patch.height ? patch.width : patch.height;
  const auto kernel = most_px <= 16 ? search<16> : most_px <= 32 ? search<32> : search<kMaxPatchPx>;
  launch_per_warp<kSearchWarps>(stream, kernel, count, from, to, patch, jobs, count, results);
}

}  // namespace treadlight::cuda
