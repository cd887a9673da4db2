#pragma once

// The plain kernels behind the reference back end.

#include <cstdint>
#include <vector>

#include "host/kernels/backend.h"
#include "host/kernels/flow_pyramid.h"
#include "host/kernels/pixel_math.h"

namespace treadlight::reference {

/// A value for each pixel.
template <class T>
struct Grid {
  Size size;
  std::vector<T> values;

  /// The edge repeats.
  T at(int x, int y) const {
    return values[clamped(y, 0, size.height - 1) * size.width + clamped(x, 0, size.width - 1)];
  }
};

template <class T, class ValueAt>
Grid<T> make_grid(Size size, const ValueAt& value_at) {
  Grid<T> grid{size, {}};
  grid.values.reserve(static_cast<std::size_t>(size.width) * size.height);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) grid.values.push_back(static_cast<T>(value_at(x, y)));
  }
  return grid;
}

using Pixels = Grid<std::uint8_t>;

Pixels to_grey(const ImageView& source);
Pixels halve(const Plane& source);
Pixels normalise(const Plane& source, const Plane* mask);

std::vector<Corner> corners(const Plane& image, const CornerOptions& options);
PatchMatch search(const Plane& from, const Plane& to, Size patch, const PatchQuery& query);
Track track(const std::vector<Plane>& from, const std::vector<Plane>& to, const TrackOptions& options,
            const TrackQuery& query);
AlignmentSums align(const Plane& from, const Plane& to, Rect cell);

FlowField dense_flow(const std::vector<FlowLevel>& levels, float step, const FlowField* initial,
                     Plane (*plane)(const Image&));

}  // namespace treadlight::reference
