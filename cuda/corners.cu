// Gradients, scores and local maxima in one launch. Tiles ignore the cells, so any cell size fills the GPU.

#include <cstring>

#include "cuda/quads.cuh"
#include "cuda/warps.cuh"
#include "host/kernels/argument_checks.h"

namespace treadlight::cuda {
namespace {

// The scores of a tile; all but their rim may be corners. A thread walks down a strip of one column.
constexpr int kScoreColumns = 64;
constexpr int kScoreStrips = 4;
constexpr int kStripRows = 8;
constexpr int kScoreRows = kScoreStrips * kStripRows;
constexpr int kCornerThreads = kScoreColumns * kScoreStrips;

using CornerPixels = unsigned[kScoreRows + 4][kScoreColumns / 4 + 1];
using CornerScores = float[kScoreRows][kScoreColumns];

/// The two halves of Sobel's filters along one row, at three neighbouring pixels.
struct SobelRow {
  int difference[3];
  int smooth[3];
};

struct Products {
  int xx, xy, yy;
};

__device__ __forceinline__ SobelRow sobel_row(const CornerPixels& tile, int row, int column) {
  const unsigned* quads = &tile[row][column / 4];
  const unsigned first_four = slide(quads[0], quads[1], column % 4);
  const int p[5] = {pixel_of(first_four, 0), pixel_of(first_four, 1), pixel_of(first_four, 2),
                    pixel_of(first_four, 3), pixel_of(quads[1], column % 4)};
  return {{p[2] - p[0], p[3] - p[1], p[4] - p[2]},
          {p[0] + 2 * p[1] + p[2], p[1] + 2 * p[2] + p[3], p[2] + 2 * p[3] + p[4]}};
}

__device__ __forceinline__ Products products_across(const SobelRow& above, const SobelRow& middle,
                                                    const SobelRow& below) {
  Products sums{};
  UNROLL
  for (int i = 0; i < 3; ++i) {
    const int x = above.difference[i] + 2 * middle.difference[i] + below.difference[i];
    const int y = below.smooth[i] - above.smooth[i];
    sums = {sums.xx + x * x, sums.xy + x * y, sums.yy + y * y};
  }
  return sums;
}

// What a score shares with the one above it stays in registers.
__device__ __forceinline__ void score_strip(const CornerPixels& tile, CornerScore kind, int top, int column,
                                            CornerScores& scores) {
  SobelRow above = sobel_row(tile, top, column);
  SobelRow middle = sobel_row(tile, top + 1, column);
  Products first{};
  Products second{};
  UNROLL
  for (int i = 0; i < kStripRows + 2; ++i) {
    const SobelRow below = sobel_row(tile, top + i + 2, column);
    const Products third = products_across(above, middle, below);
    if (i >= 2) {
      scores[top + i - 2][column] = corner_score(kind, static_cast<float>(first.xx + second.xx + third.xx),
                                                 static_cast<float>(first.xy + second.xy + third.xy),
                                                 static_cast<float>(first.yy + second.yy + third.yy));
    }
    above = middle;
    middle = below;
    first = second;
    second = third;
  }
}

__device__ __forceinline__ bool is_corner(const CornerScores& scores, int row, int column) {
  const float* above = &scores[row - 1][column];
  const float* own = &scores[row][column];
  const float* below = &scores[row + 1][column];
  const float score = own[0];
  return score > 0 && score > above[-1] && score > above[0] && score > above[1] && score > own[-1] &&
         score >= own[1] && score >= below[-1] && score >= below[0] && score >= below[1];
}

__global__ void __launch_bounds__(kCornerThreads)
    corners(Plane image, CornerScore kind, CornerGrid grid, Rank* cells) {
  __shared__ CornerPixels tile;
  __shared__ CornerScores scores;
  const int left = grid.area.x - 1 + static_cast<int>(blockIdx.x) * (kScoreColumns - 2);
  const int top = grid.area.y - 1 + static_cast<int>(blockIdx.y) * (kScoreRows - 2);
  const int column = threadIdx.x;
  const int first_row = threadIdx.y * kStripRows;
  load_tile<kCornerThreads>(image, left - 2, top - 2, tile);
  __syncthreads();
  score_strip(tile, kind, first_row, column, scores);
  __syncthreads();

  const int x = left + column;
  if (column == 0 || column == kScoreColumns - 1 || x >= grid.area.x + grid.area.width) return;
  const int end_row = min(min(first_row + kStripRows, kScoreRows - 1), grid.area.y + grid.area.height - top);
  for (int row = max(first_row, 1); row < end_row; ++row) {
    if (!is_corner(scores, row, column)) continue;
    const int y = top + row;
    const int cell = (y - grid.origin_y) / grid.cell_px * grid.columns + (x - grid.origin_x) / grid.cell_px;
    atomicMax(&cells[cell], rank_of(scores[row][column], y * kMaxPicturePx + x));
  }
}

}  // namespace

void queue_corners(Stream& stream, const Plane& image, CornerScore score, const CornerGrid& grid,
                   Rank* cells) {
  launch(stream, corners, tiles_over(grid.area.width, grid.area.height, kScoreColumns - 2, kScoreRows - 2),
         dim3(kScoreColumns, kScoreStrips), image, score, grid, cells);
}

Corner corner_of(Rank rank) {
  if (rank == 0) return {};
  const unsigned x = order_of(rank) % kMaxPicturePx;
  const unsigned y = order_of(rank) / kMaxPicturePx;
  Corner corner{{static_cast<float>(x), static_cast<float>(y)}};
  const unsigned positive_score = rank >> 32 & 0x7FFFFFFF;
  std::memcpy(&corner.score, &positive_score, sizeof(float));
  return corner;
}

}  // namespace treadlight::cuda
