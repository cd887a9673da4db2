// The steps of dense flow around the sweeps. A block has a tile of pixels, and a rim of two in shared memory.

#include "cuda/flow_kernels.h"
#include "cuda/quads.cuh"
#include "cuda/warps.cuh"
#include "host/kernels/flow_math.h"

namespace treadlight::cuda {
namespace {

constexpr int kFlowRim = 2;
constexpr int kFlowRows = 32;
constexpr int kFlowWarps = 8;
constexpr int kFlowThreads = kFlowWarps * kWarpLanes;
static_assert(kConfidenceRadius == kFlowRim);

/// Two values for each pixel of the tile and its rim.
using RimmedTile = float2[kFlowRows + 2 * kFlowRim][kWarpLanes + 2 * kFlowRim];

template <class Kernel, class... Arguments>
void launch_per_tile(Stream& stream, Kernel kernel, Size size, const Arguments&... arguments) {
  launch(stream, kernel, tiles_over(size.width, size.height, kWarpLanes, kFlowRows),
         dim3(kWarpLanes, kFlowWarps), arguments...);
}

/// Calls `step(x, y, row)` for the thread's pixels; `row` counts from the top of the tile.
template <class Step>
__device__ __forceinline__ void for_own_pixels(Size size, const Step& step) {
  const int x = column_in_grid();
  const int top = blockIdx.y * kFlowRows;
  for (int row = threadIdx.y; row < kFlowRows && top + row < size.height && x < size.width;
       row += kFlowWarps) {
    step(x, top + row, row);
  }
}

/// Fills the tile, and `rim_rows` above and below, with `value(x, y)`; the picture's edge repeats.
template <class Value>
__device__ __forceinline__ void fill_tile(Size size, int rim_rows, RimmedTile& tile, const Value& value) {
  constexpr int kColumns = kWarpLanes + 2 * kFlowRim;
  const int left = static_cast<int>(blockIdx.x) * kWarpLanes - kFlowRim;
  const int top = blockIdx.y * kFlowRows;
  const int rows = min(kFlowRows, size.height - top) + 2 * rim_rows;
  for (int i = thread_in_block(); i < rows * kColumns; i += kFlowThreads) {
    const int row = i / kColumns - rim_rows;
    tile[row + kFlowRim][i % kColumns] =
        value(clamped(left + i % kColumns, 0, size.width - 1), clamped(top + row, 0, size.height - 1));
  }
  __syncthreads();
}

__device__ __forceinline__ float2 near_own(const RimmedTile& tile, int row, int dx, int dy) {
  return tile[row + kFlowRim + dy][lane() + kFlowRim + dx];
}

__device__ __forceinline__ Point target_of(float2 shift, int x, int y) {
  return {static_cast<float>(x) + shift.x, static_cast<float>(y) + shift.y};
}

/// The first texture, and the second where the flow takes each pixel.
__device__ __forceinline__ void sample_textures(const FlowPictures& pictures, const Flow& flow,
                                                RimmedTile& tile) {
  fill_tile(flow.size, kFlowRim, tile, [&](int x, int y) {
    return float2{static_cast<float>(pictures.from.row(y)[x]),
                  cubic(pictures.to, target_of(flow(x, y), x, y))};
  });
}

__global__ void __launch_bounds__(kQuadBlockThreads) sum_differences(Plane grey, unsigned long long* total) {
  const int x = 4 * column_in_grid();
  const int y = row_in_grid();
  int sum = 0;
  if (x < grey.size.width && y < grey.size.height) {
    const unsigned real = leading_mask(grey.size.width - x);
    const unsigned own = load_quad(grey, x, y) & real;
    sum = __vsadu4(own, load_quad(grey, x + 1, y) & real) + __vsadu4(own, load_quad(grey, x, y + 1) & real);
  }
  sum = warp_sum(sum);
  if (lane() == 0) atomicAdd(total, static_cast<unsigned long long>(sum));
}

__global__ void __launch_bounds__(kFlowThreads) enlarge(Flow coarse, float step, Flow fine) {
  const auto u = [&](int x, int y) { return coarse(x, y).x; };
  const auto v = [&](int x, int y) { return coarse(x, y).y; };
  for_own_pixels(fine.size, [&](int x, int y, int /*row*/) {
    fine(x, y) = {enlarged_flow(u, coarse.size, step, x, y), enlarged_flow(v, coarse.size, step, x, y)};
  });
}

__global__ void __launch_bounds__(kFlowThreads)
    make_system(FlowPictures pictures, Flow flow, FlowSystem system) {
  __shared__ RimmedTile tile;
  sample_textures(pictures, flow, tile);
  const float scale = edge_scale(*pictures.differences, flow.size);
  for_own_pixels(flow.size, [&](int x, int y, int row) {
    const float2 own = flow(x, y);
    const auto link = [&](bool exists, int other_x, int other_y) {
      if (!exists) return 0.0F;
      const int edge = pictures.grey.row(other_y)[other_x] - pictures.grey.row(y)[x];
      const float2 other = flow(other_x, other_y);
      return link_weight(static_cast<float>(edge) * scale, {other.x - own.x, other.y - own.y});
    };
    const auto mean = [&](int dx, int dy) {
      const float2 both = near_own(tile, row, dx, dy);
      return (both.x + both.y) / 2;
    };
    const float right = link(x + 1 < flow.size.width, x + 1, y);
    const float down = link(y + 1 < flow.size.height, x, y + 1);
    const float links = link(x > 0, x - 1, y) + right + link(y > 0, x, y - 1) + down;
    const Point gradient{derivative(mean(-2, 0), mean(-1, 0), mean(1, 0), mean(2, 0)),
                         derivative(mean(0, -2), mean(0, -1), mean(0, 1), mean(0, 2))};
    const float2 textures = near_own(tile, row, 0, 0);
    const FlowEquation equation = linearise(gradient, textures.y - textures.x, {own.x, own.y}, links,
                                            in_view(target_of(own, x, y), flow.size));
    system.equations(x, y) = {gradient.x, gradient.y, equation.constant, equation.gain};
    system.links(x, y) = {right, down};
  });
}

template <class At>
__device__ __forceinline__ float2 median_along(const At& at) {
  const float2 a = at(-2), b = at(-1), c = at(0), d = at(1), e = at(2);
  return {median_of_five(a.x, b.x, c.x, d.x, e.x), median_of_five(a.y, b.y, c.y, d.y, e.y)};
}

__global__ void __launch_bounds__(kFlowThreads) median(Flow flow, Flow filtered) {
  __shared__ RimmedTile tile;
  fill_tile(flow.size, 0, tile,
            [&](int x, int y) { return median_along([&](int dy) { return flow.at(x, y + dy); }); });
  for_own_pixels(flow.size, [&](int x, int y, int row) {
    filtered(x, y) = median_along([&](int dx) { return near_own(tile, row, dx, 0); });
  });
}

__global__ void __launch_bounds__(kFlowThreads) publish(FlowPictures pictures, Flow flow, float* planes) {
  __shared__ RimmedTile tile;
  sample_textures(pictures, flow, tile);
  const int count = flow.size.width * flow.size.height;
  for_own_pixels(flow.size, [&](int x, int y, int row) {
    float product = 0;
    float energy = 0;
    for (int dy = -kConfidenceRadius; dy <= kConfidenceRadius; ++dy) {
      for (int dx = -kConfidenceRadius; dx <= kConfidenceRadius; ++dx) {
        const float a = near_own(tile, row, dx, dy).x - kNeutralGrey;
        const float b = near_own(tile, row, dx, dy).y - kNeutralGrey;
        product += a * b;
        energy += a * a + b * b;
      }
    }
    const float2 own = flow(x, y);
    const int index = y * flow.size.width + x;
    planes[index] = own.x;
    planes[count + index] = own.y;
    planes[2 * count + index] = flow_confidence(product, energy, in_view(target_of(own, x, y), flow.size));
  });
}

}  // namespace

void queue_sum_differences(Stream& stream, const FlowPictures& pictures) {
  launch_per_quad(stream, sum_differences, pictures.grey.size, pictures.grey, pictures.differences);
}

void queue_enlarge(Stream& stream, const Flow& coarse, float step, const Flow& fine) {
  launch_per_tile(stream, enlarge, fine.size, coarse, step, fine);
}

void queue_linearise(Stream& stream, const FlowPictures& pictures, const Flow& flow,
                     const FlowSystem& system) {
  launch_per_tile(stream, make_system, flow.size, pictures, flow, system);
}

void queue_median(Stream& stream, const Flow& flow, const Flow& filtered) {
  launch_per_tile(stream, median, flow.size, flow, filtered);
}

void queue_publish(Stream& stream, const FlowPictures& pictures, const Flow& flow, float* planes) {
  launch_per_tile(stream, publish, flow.size, pictures, flow, planes);
}

}  // namespace treadlight::cuda
