// Binomial blurs: 1 4 6 4 1 at every second pixel for the pyramid, and 1 2 1 at every pixel for Bayer
// mosaics.

#include "cuda/quads.cuh"

namespace treadlight::cuda {
namespace {

template <int kRadius>
constexpr __device__ unsigned binomial(int tap) {
  return (kRadius == 2 ? 0x14641 : 0x121) >> 4 * tap & 15;
}

template <int kRadius, int kStep>
__global__ void __launch_bounds__(kQuadBlockThreads) blur(Plane source, Canvas blurred) {
  constexpr unsigned kFirstFourTaps = kRadius == 2 ? 0x04060401 : 0x00010201;
  constexpr int kShift = 4 * kRadius;
  // A quad of margin on each side keeps the loads aligned.
  __shared__ unsigned tile[(kQuadBlockRows - 1) * kStep + 2 * kRadius + 1][kWarpLanes * kStep + 2];
  const int left = blockIdx.x * 4 * kWarpLanes * kStep;
  const int top = blockIdx.y * kQuadBlockRows * kStep;
  load_tile<kQuadBlockThreads, Edge::mirror>(source, left - 4, top - kRadius, tile);
  __syncthreads();

  const int x = 4 * column_in_grid();
  const int y = row_in_grid();
  if (x >= blurred.size.width || y >= blurred.size.height) return;
  const auto pixel = [&](int i) {
    const int first = 4 + i * kStep - kRadius;
    unsigned sum = 1 << (kShift - 1);
    UNROLL
    for (int tap = 0; tap <= 2 * kRadius; ++tap) {
      const unsigned* quads = &tile[threadIdx.y * kStep + tap][threadIdx.x * kStep + first / 4];
      sum = __dp4a(slide(quads[0], quads[1], first % 4), kFirstFourTaps * binomial<kRadius>(tap), sum);
      if (kRadius == 2) sum += pixel_of(quads[1], first % 4) * binomial<kRadius>(tap);
    }
    return sum >> kShift;
  };
  store_quad(blurred, x, y, make_quad(pixel));
}

}  // namespace

void queue_demosaic(Stream& stream, const Plane& mosaic, const Canvas& grey) {
  launch_per_quad(stream, blur<1, 1>, grey.size, mosaic, grey);
}

void queue_halve(Stream& stream, const Plane& source, const Canvas& half) {
  launch_per_quad(stream, blur<2, 2>, half.size, source, half);
}

}  // namespace treadlight::cuda
