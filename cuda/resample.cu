// Sources are gathered through the cache and not a texture unit, whose 8-bit weights round in their own way.

#include <algorithm>

#include "cuda/quads.cuh"

namespace treadlight::cuda {
namespace {

struct alignas(16) QuadSources {
  FixedPoint at[4];
};

struct WarpMatrix {
  float values[9];
};

__global__ void __launch_bounds__(kQuadBlockThreads)
    remap(Plane source, const FixedPoint* table, Canvas destination) {
  const int x = 4 * column_in_grid();
  const int y = row_in_grid();
  if (x >= destination.size.width || y >= destination.size.height) return;
  const auto sources =
      *reinterpret_cast<const QuadSources*>(table + y * table_pitch_for(destination.size.width) + x);
  store_quad(destination, x, y, make_quad([&](int i) { return bilinear(source, sources.at[i]); }));
}

__global__ void __launch_bounds__(kQuadBlockThreads)
    warp(Plane source, WarpMatrix matrix, Canvas destination) {
  const int x = 4 * column_in_grid();
  const int y = row_in_grid();
  if (x >= destination.size.width || y >= destination.size.height) return;
  store_quad(destination, x, y,
             make_quad([&](int i) { return warped_pixel(source, matrix.values, x + i, y); }));
}

}  // namespace

void queue_remap(Stream& stream, const Plane& source, const FixedPoint* table, const Canvas& destination) {
  launch_per_quad(stream, remap, destination.size, source, table, destination);
}

void queue_warp(Stream& stream, const Plane& source, const Homography& source_from_destination,
                const Canvas& destination) {
  WarpMatrix matrix{};
  std::copy(source_from_destination.begin(), source_from_destination.end(), matrix.values);
  launch_per_quad(stream, warp, destination.size, source, matrix, destination);
}

}  // namespace treadlight::cuda
