#pragma once

// A quad is four pixels of a row in one word, the leftmost in the lowest byte.

#include "cuda/kernels.h"
#include "cuda/launch.cuh"

namespace treadlight::cuda {

/// For __dp4a: the weights that add up a quad.
constexpr unsigned kAllOnes = 0x01010101;

enum class Edge { repeat, mirror };

__device__ __forceinline__ int pixel_of(unsigned quad, int index) { return quad >> 8 * index & 255; }

/// The quad that starts `pixels` (0 to 3) into `low`, and runs on into `high`.
__device__ __forceinline__ unsigned slide(unsigned low, unsigned high, int pixels) {
  return __funnelshift_r(low, high, 8 * pixels);
}

/// Keeps the first `pixels` of a quad: at least one, and all if there are over four.
__device__ __forceinline__ unsigned leading_mask(int pixels) { return ~0U >> 8 * max(4 - pixels, 0); }

/// The quad that `pixel(0)` to `pixel(3)` give.
template <class Pixel>
__device__ __forceinline__ unsigned make_quad(const Pixel& pixel) {
  unsigned quad = 0;
  UNROLL
  for (int i = 0; i < 4; ++i) quad |= static_cast<unsigned>(pixel(i)) << 8 * i;
  return quad;
}

__device__ __forceinline__ const unsigned* words_of(const Plane& plane, int y) {
  return reinterpret_cast<const unsigned*>(plane.row(y));
}

/// `x` is a multiple of four.
__device__ __forceinline__ void store_quad(const Canvas& canvas, int x, int y, unsigned quad) {
  *reinterpret_cast<unsigned*>(canvas.data + y * canvas.stride + x) = quad;
}

template <Edge kEdge>
__device__ __forceinline__ int inside(int index, int count) {
  return kEdge == Edge::mirror ? mirrored(index, count) : clamped(index, 0, count - 1);
}

/// From anywhere, in or out of the picture. Away from its edge that takes only aligned loads of words.
template <Edge kEdge = Edge::repeat>
__device__ __forceinline__ unsigned load_quad(const Plane& plane, int x, int y) {
  const int row = inside<kEdge>(y, plane.size.height);
  if (x < 0 || x + 4 > plane.size.width) {
    return make_quad([&](int i) { return plane.row(row)[inside<kEdge>(x + i, plane.size.width)]; });
  }
  const unsigned* words = words_of(plane, row) + (x >> 2);
  return (x & 3) == 0 ? words[0] : slide(words[0], words[1], x & 3);
}

/// The whole block, of `kThreads`, copies the part of a picture whose top left is (left, top).
template <int kThreads, Edge kEdge = Edge::repeat, int kRows, int kQuads>
__device__ __forceinline__ void load_tile(const Plane& plane, int left, int top,
                                          unsigned (&tile)[kRows][kQuads]) {
  for (int i = thread_in_block(); i < kRows * kQuads; i += kThreads) {
    tile[i / kQuads][i % kQuads] = load_quad<kEdge>(plane, left + i % kQuads * 4, top + i / kQuads);
  }
}

/// For kernels whose threads each make one quad on their own: a warp's stores fill one cache line.
constexpr int kQuadBlockRows = 8;
constexpr int kQuadBlockThreads = kWarpLanes * kQuadBlockRows;

template <class Kernel, class... Arguments>
void launch_per_quad(Stream& stream, Kernel kernel, Size size, const Arguments&... arguments) {
  launch(stream, kernel, tiles_over(size.width, size.height, 4 * kWarpLanes, kQuadBlockRows),
         dim3(kWarpLanes, kQuadBlockRows), arguments...);
}

}  // namespace treadlight::cuda
