// A warp sums one cell.

#include "cuda/quads.cuh"
#include "cuda/warps.cuh"

namespace treadlight::cuda {
namespace {

constexpr int kAlignWarps = 4;
constexpr int kAlignSums = sizeof(AlignmentSums) / sizeof(std::int32_t);

struct QuadPair {
  unsigned from, to;

  __device__ int both(int i) const { return pixel_of(from, i) + pixel_of(to, i); }
};

/// Lanes 2n and 2n + 1 get the warp's total of `sums[n]`. At each step a lane hands half of its sums to its
/// partner and takes over the other half, which needs 16 shuffles where one reduction after another needs 80.
template <int kCount>
__device__ __forceinline__ int scatter_totals(const int (&sums)[kCount]) {
  if constexpr (kCount == 1) {
    return sums[0] + __shfl_xor_sync(kWholeWarp, sums[0], 1);
  } else {
    const bool upper = (lane() & kCount) != 0;
    int kept[kCount / 2];
    UNROLL
    for (int i = 0; i < kCount / 2; ++i) {
      const int low = sums[i];
      const int high = sums[kCount / 2 + i];
      kept[i] = (upper ? high : low) + __shfl_xor_sync(kWholeWarp, upper ? low : high, kCount);
    }
    return scatter_totals(kept);
  }
}

__global__ void __launch_bounds__(kAlignWarps* kWarpLanes)
    align(Plane from, Plane to, int cell_px, Size cells, AlignmentSums* results) {
  const int cell = warp_in_grid();
  if (cell >= cells.width * cells.height) return;
  const int quads = groups_of(4, cell_px);
  int sums[kWarpLanes / 2] = {};
  for (int item = lane(); item < quads * cell_px; item += kWarpLanes) {
    const int column = item % quads * 4;
    const int at_x = cell % cells.width * cell_px + column;
    const int at_y = cell / cells.width * cell_px + item / quads;
    const auto near = [&](int dx, int dy) {
      return QuadPair{load_quad(from, at_x + dx, at_y + dy), load_quad(to, at_x + dx, at_y + dy)};
    };
    const QuadPair own = near(0, 0), left = near(-1, 0), right = near(1, 0), above = near(0, -1),
                   below = near(0, 1);
    UNROLL
    for (int i = 0; i < 4; ++i) {
      if (column + i >= cell_px) break;
      const int a = pixel_of(own.from, i) - kNeutralGrey;
      const int b = pixel_of(own.to, i) - kNeutralGrey;
      const int x = right.both(i) - left.both(i);
      const int y = below.both(i) - above.both(i);
      // In the order of AlignmentSums' members.
      const int terms[kAlignSums] = {a,     b,     x,     y,     a * a, a * b, b * b,
                                     a * x, a * y, b * x, b * y, x * x, x * y, y * y};
      UNROLL
      for (int n = 0; n < kAlignSums; ++n) sums[n] += terms[n];
    }
  }
  const int total = scatter_totals(sums);
  if (lane() % 2 == 0 && lane() / 2 < kAlignSums)
    reinterpret_cast<std::int32_t*>(results + cell)[lane() / 2] = total;
}

}  // namespace

void queue_align(Stream& stream, const Plane& from, const Plane& to, int cell_px, Size cells,
                 AlignmentSums* sums) {
  launch_per_warp<kAlignWarps>(stream, align, cells.width * cells.height, from, to, cell_px, cells, sums);
}

}  // namespace treadlight::cuda
