// Both 9x9 sums in one launch, so that nothing but the picture and the result touches device memory.

#include "cuda/quads.cuh"

namespace treadlight::cuda {
namespace {

static_assert(kTextureRadius == 4, "a margin is one quad, and a sum spans three");

constexpr int kTextureQuads = 16;
constexpr int kTextureRows = 32;
constexpr int kTextureThreads = 256;
constexpr int kBoxPx = 2 * kTextureRadius + 1;

/// Four sums of 16 bits. None overflows, so one addition serves two of them.
struct alignas(8) QuadSums {
  unsigned pairs[2];

  __device__ int operator[](int i) const { return pairs[i / 2] >> 16 * (i % 2) & 0xFFFF; }
  __device__ void add(int i, unsigned value) { pairs[i / 2] += value << 16 * (i % 2); }
  __device__ void add(QuadSums other) {
    pairs[0] += other.pairs[0];
    pairs[1] += other.pairs[1];
  }
};

struct TextureTile {
  unsigned pixels[kTextureRows + 16][kTextureQuads + 4];
  QuadSums across[kTextureRows + 16][kTextureQuads + 2];  ///< first of the pixels, then of the detail's size
  std::int16_t detail[kTextureRows + 8][4 * (kTextureQuads + 2)];
};

template <int kRows, int kQuads, class Step>
__device__ __forceinline__ void for_each_quad(const Step& step) {
  for (int i = threadIdx.x; i < kRows * kQuads; i += kTextureThreads) step(i / kQuads, i % kQuads);
}

__device__ __forceinline__ void sum_pixels_across(TextureTile& tile, int row, int quad) {
  const unsigned* quads = &tile.pixels[row][quad];
  unsigned sum = __dp4a(quads[0], kAllOnes, __dp4a(quads[1], kAllOnes, 0U));
  QuadSums sums{};
  UNROLL
  for (int i = 0; i < 4; ++i) {
    sum += pixel_of(quads[2], i);
    sums.add(i, sum);
    sum -= pixel_of(quads[0], i);
  }
  tile.across[row][quad] = sums;
}

__device__ __forceinline__ void find_detail(TextureTile& tile, int row, int quad) {
  QuadSums sums{};
  UNROLL
  for (int i = 0; i < kBoxPx; ++i) sums.add(tile.across[row + i][quad]);
  const unsigned centres = tile.pixels[row + 4][quad + 1];
  UNROLL
  for (int i = 0; i < 4; ++i) tile.detail[row][4 * quad + i] = kTextureArea * pixel_of(centres, i) - sums[i];
}

// The picture lies between these two columns of `detail`.
__device__ __forceinline__ void sum_sizes_across(TextureTile& tile, int row, int quad, int first, int last) {
  int sizes[kBoxPx + 3];
  UNROLL
  for (int i = 0; i < kBoxPx + 3; ++i)
    sizes[i] = detail_size(tile.detail[row][clamped(4 * quad + i, first, last)]);
  int sum = 0;
  QuadSums sums{};
  UNROLL
  for (int i = 0; i < kBoxPx + 3; ++i) {
    sum += sizes[i];
    if (i < kBoxPx - 1) continue;
    sums.add(i - (kBoxPx - 1), sum);
    sum -= sizes[i - (kBoxPx - 1)];
  }
  tile.across[row][quad] = sums;
}

__global__ void __launch_bounds__(kTextureThreads) normalise(Plane source, Plane mask, Canvas texture) {
  __shared__ TextureTile tile;
  const int left = blockIdx.x * 4 * kTextureQuads;
  const int top = blockIdx.y * kTextureRows;
  const Size size = source.size;
  load_tile<kTextureThreads>(source, left - 8, top - 8, tile.pixels);
  __syncthreads();
  for_each_quad<kTextureRows + 16, kTextureQuads + 2>(
      [&](int row, int quad) { sum_pixels_across(tile, row, quad); });
  __syncthreads();
  for_each_quad<kTextureRows + 8, kTextureQuads + 2>(
      [&](int row, int quad) { find_detail(tile, row, quad); });
  __syncthreads();
  for_each_quad<kTextureRows + 8, kTextureQuads>(
      [&](int row, int quad) { sum_sizes_across(tile, row, quad, 4 - left, size.width + 3 - left); });
  __syncthreads();
  for_each_quad<kTextureRows, kTextureQuads>([&](int row, int quad) {
    const int x = left + 4 * quad;
    const int y = top + row;
    if (x >= size.width || y >= size.height) return;
    QuadSums contrast{};
    UNROLL
    for (int i = 0; i < kBoxPx; ++i)
      contrast.add(tile.across[clamped(row + i, 4 - top, size.height + 3 - top)][quad]);
    const unsigned visible = mask.data != nullptr ? words_of(mask, y)[x / 4] : kAllOnes;
    const auto pixel = [&](int i) {
      const int detail = tile.detail[row + 4][4 * quad + 4 + i];
      return pixel_of(visible, i) == 0 ? kNeutralGrey : texture_pixel(detail, contrast[i]);
    };
    store_quad(texture, x, y, make_quad(pixel));
  });
}

}  // namespace

void queue_normalise(Stream& stream, const Plane& source, const Plane& mask, const Canvas& texture) {
  launch(stream, normalise,
         tiles_over(source.size.width, source.size.height, 4 * kTextureQuads, kTextureRows), kTextureThreads,
         source, mask, texture);
}

}  // namespace treadlight::cuda
