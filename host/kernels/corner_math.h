#pragma once

// The exact arithmetic of `corners`.
//
// A corner's score is positive, above those of its four neighbours that come earlier row by row, and no less
// than those of the other four. Of equal corners in one cell, the earliest counts.

#include <cmath>
#include <vector>

#include "host/kernels/host_device.h"
#include "host/kernels/kernel_types.h"

namespace treadlight {

/// Corners keep this far from the picture's edge, so that no score needs a pixel from outside it.
constexpr int kCornerMargin = 3;
constexpr float kHarrisK = 0.04F;

/// From the 3x3 sums of products of plain Sobel gradients, which are below 2^24 and so exact as floats.
TREADLIGHT_HOST_DEVICE inline float corner_score(CornerScore kind, float xx, float xy, float yy) {
  const float trace = xx + yy;
  if (kind == CornerScore::harris) {
    return (unfused(xx, yy) - unfused(xy, xy)) - unfused(unfused(kHarrisK, trace), trace);
  }
  const float spread = unfused(0.5F, xx - yy);
  return unfused(0.5F, trace) - sqrtf(unfused(spread, spread) + unfused(xy, xy));
}

/// Pixel (x, y) of `area` is in cell ((x - origin_x) / cell_px, (y - origin_y) / cell_px).
struct CornerGrid {
  Rect area;  ///< where a corner may be; all zero if nowhere
  int origin_x = 0;
  int origin_y = 0;
  int cell_px = 0;
  int columns = 0;
  int rows = 0;
};

CornerGrid corner_grid(Size size, const CornerOptions& options);

/// Takes each cell's best corner (score zero for none). Leaves those that `options` keeps, strongest first.
void rank_corners(const CornerOptions& options, std::vector<Corner>& corners);

}  // namespace treadlight
