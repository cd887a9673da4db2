// Several red-black sweeps in one launch. A block keeps a square of the flow in shared memory and its
// equations in registers. Each half sweep spoils one more ring of pixels at the square's rim, which lack
// their outer neighbours; what is left inside is exactly what sweeping the whole picture gives.

#include "cuda/flow_kernels.h"
#include "cuda/launch.cuh"
#include "host/kernels/flow_math.h"

namespace treadlight::cuda {
namespace {

constexpr int kSquarePx = 2 * kWarpLanes;
constexpr int kSpoiltPx = 2 * kSweepsPerLaunch;
constexpr int kKeptPx = kSquarePx - 2 * kSpoiltPx;
constexpr int kRowsPerWarp = 4;
constexpr int kSweepWarps = kSquarePx / kRowsPerWarp;

/// The pixels of one colour. Apart from the other's, a warp finds each kind of neighbour side by side.
using ColourPlane = float2[kSquarePx][kWarpLanes];

struct LinkedEquation {
  FlowEquation equation;
  float left, right, up, down;
};

__device__ __forceinline__ bool in_field(Size size, int x, int y) {
  return x >= 0 && y >= 0 && x < size.width && y < size.height;
}

__device__ __forceinline__ LinkedEquation load_equation(const FlowSystem& system, int x, int y) {
  const float4 terms = system.equations(x, y);
  const float2 own = system.links(x, y);
  const float left = x > 0 ? system.links(x - 1, y).x : 0;
  const float up = y > 0 ? system.links(x, y - 1).y : 0;
  const float per_link = 1 / (left + own.x + up + own.y + kLeastLinkSum);
  return {{{terms.x, terms.y}, terms.z, terms.w, per_link}, left, own.x, up, own.y};
}

/// `odd` is 1 if the pixel is the second of its lane's pair in this row.
__device__ __forceinline__ void relax_pixel(const LinkedEquation& pixel, const ColourPlane& others, int row,
                                            int odd, float2& flow) {
  const int pair = threadIdx.x;
  const float2 left = others[row][max(pair + odd - 1, 0)];
  const float2 right = others[row][min(pair + odd, kWarpLanes - 1)];
  const float2 up = others[max(row - 1, 0)][pair];
  const float2 down = others[min(row + 1, kSquarePx - 1)][pair];
  const Point linked{pixel.left * left.x + pixel.right * right.x + pixel.up * up.x + pixel.down * down.x,
                     pixel.left * left.y + pixel.right * right.y + pixel.up * up.y + pixel.down * down.y};
  const Point next = relax(pixel.equation, linked, {flow.x, flow.y});
  flow = {next.x, next.y};
}

__global__ void __launch_bounds__(kSweepWarps* kWarpLanes, 1)
    sweeps(FlowSystem system, Flow flow, Flow relaxed) {
  __shared__ ColourPlane square[2];
  // Both are even, so a pixel has the same colour in the square as in the picture.
  const int left = static_cast<int>(blockIdx.x) * kKeptPx - kSpoiltPx;
  const int top = static_cast<int>(blockIdx.y) * kKeptPx - kSpoiltPx;
  const int pair = threadIdx.x;
  const int first_row = threadIdx.y * kRowsPerWarp;

  LinkedEquation pixels[2][kRowsPerWarp];
  UNROLL
  for (int i = 0; i < 2 * kRowsPerWarp; ++i) {
    const int row = first_row + i / 2;
    const int x = left + 2 * pair + i % 2;
    const int colour = (i / 2 + i) % 2;
    const bool real = in_field(flow.size, x, top + row);
    pixels[colour][i / 2] = real ? load_equation(system, x, top + row) : LinkedEquation{};
    square[colour][row][pair] = real ? flow(x, top + row) : float2{0, 0};
  }

  for (int sweep = 0; sweep < kSweepsPerLaunch; ++sweep) {
    UNROLL
    for (int colour = 0; colour < 2; ++colour) {
      __syncthreads();
      UNROLL
      for (int i = 0; i < kRowsPerWarp; ++i) {
        const int row = first_row + i;
        relax_pixel(pixels[colour][i], square[1 - colour], row, (i + colour) % 2, square[colour][row][pair]);
      }
    }
  }

  // A thread reads back only its own pixels, so it need not wait.
  for (int i = 0; i < 2 * kRowsPerWarp; ++i) {
    const int row = first_row + i / 2;
    const int column = 2 * pair + i % 2;
    if (in_field({kKeptPx, kKeptPx}, column - kSpoiltPx, row - kSpoiltPx) &&
        in_field(flow.size, left + column, top + row)) {
      relaxed(left + column, top + row) = square[(row + column) % 2][row][pair];
    }
  }
}

}  // namespace

void queue_sweeps(Stream& stream, const FlowSystem& system, const Flow& flow, const Flow& relaxed) {
  launch(stream, sweeps, tiles_over(flow.size.width, flow.size.height, kKeptPx, kKeptPx),
         dim3(kWarpLanes, kSweepWarps), system, flow, relaxed);
}

}  // namespace treadlight::cuda
