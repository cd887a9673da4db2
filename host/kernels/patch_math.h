#pragma once

// The exact arithmetic of `search`. The best place has the highest `patch_score`; of equals, the earliest
// row by row.

#include <cmath>
#include <cstdint>

#include "host/kernels/host_device.h"
#include "host/kernels/kernel_types.h"

namespace treadlight {

constexpr int kMinPatchPx = 3;
constexpr int kMaxPatchPx = 64;

/// count^2 times the covariance of a and b. It does not depend on an offset in either.
TREADLIGHT_HOST_DEVICE inline float scaled_covariance(int count, std::int32_t sum_a, std::int32_t sum_b,
                                                      std::int32_t sum_ab) {
  return static_cast<float>(std::int64_t{count} * sum_ab - std::int64_t{sum_a} * sum_b);
}

/// From three `scaled_covariance`s. A patch is flat if its variance is zero; a flat place scores zero.
TREADLIGHT_HOST_DEVICE inline float patch_score(float covariance, float patch_variance,
                                                float place_variance) {
  const float product = patch_variance * place_variance;
  return covariance / sqrtf(product > 1 ? product : 1);
}

/// The places in `to` that are tried for the patch's top left pixel. All zero if there are none, or if the
/// patch leaves `from`.
TREADLIGHT_HOST_DEVICE inline Rect patch_places(const PatchQuery& query, Size patch, Size from, Size to) {
  if (query.x < 0 || query.y < 0 || query.x > from.width - patch.width ||
      query.y > from.height - patch.height) {
    return {};
  }
  const Rect& window = query.window;
  const int left = clamped(window.x, 0, to.width);
  const int top = clamped(window.y, 0, to.height);
  const auto right =
      static_cast<int>(clamped<std::int64_t>(std::int64_t{window.x} + window.width, 0, to.width));
  const auto bottom =
      static_cast<int>(clamped<std::int64_t>(std::int64_t{window.y} + window.height, 0, to.height));
  if (right - left < patch.width || bottom - top < patch.height) return {};
  return {left, top, right - left - patch.width + 1, bottom - top - patch.height + 1};
}

/// The top of the quadratic with this slope and curvature. Along a ridge, where that top is ill defined or
/// far off, each axis is taken alone.
TREADLIGHT_HOST_DEVICE inline Point peak_offset(Point slope, Tensor curvature) {
  const float diagonal = unfused(curvature.xx, curvature.yy);
  const float determinant = diagonal - unfused(curvature.xy, curvature.xy);
  if (diagonal > 0 && determinant > 0.05F * diagonal) {
    const Point top{(unfused(curvature.yy, slope.x) - unfused(curvature.xy, slope.y)) / determinant,
                    (unfused(curvature.xx, slope.y) - unfused(curvature.xy, slope.x)) / determinant};
    if (fabsf(top.x) <= 1 && fabsf(top.y) <= 1) return top;
  }
  return {curvature.xx > 0 ? slope.x / curvature.xx : 0, curvature.yy > 0 ? slope.y / curvature.yy : 0};
}

/// The match whose best place is (column, row) of `places`. `score(dx, dy)` gives the score that far from
/// the best place, and is asked only about neighbours that are among `places`.
template <class ScoreNearBest>
TREADLIGHT_HOST_DEVICE inline PatchMatch finish_match(const PatchQuery& query, Rect places, int column,
                                                      int row, const ScoreNearBest& score) {
  const bool inner_x = column > 0 && column < places.width - 1;
  const bool inner_y = row > 0 && row < places.height - 1;
  const float best = score(0, 0);
  PatchMatch match;
  Point slope;
  if (inner_x) {
    slope.x = 0.5F * (score(1, 0) - score(-1, 0));
    match.curvature.xx = (best - score(1, 0)) + (best - score(-1, 0));
  }
  if (inner_y) {
    slope.y = 0.5F * (score(0, 1) - score(0, -1));
    match.curvature.yy = (best - score(0, 1)) + (best - score(0, -1));
  }
  if (inner_x && inner_y) {
    // Differences can make a saddle of a narrow ridge, but callers weigh by this tensor: keep it positive.
    const float limit = sqrtf(match.curvature.xx * match.curvature.yy);
    const float twist = (score(1, -1) + score(-1, 1)) - (score(1, 1) + score(-1, -1));
    match.curvature.xy = clamped(0.25F * twist, -limit, limit);
  }
  const Point offset = peak_offset(slope, match.curvature);
  match.found = true;
  match.on_rim = !(inner_x && inner_y);
  match.shift = {static_cast<float>(places.x + column - query.x) + offset.x,
                 static_cast<float>(places.y + row - query.y) + offset.y};
  match.score = clamped(best, -1.0F, 1.0F);
  return match;
}

}  // namespace treadlight
