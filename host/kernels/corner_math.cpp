#include "host/kernels/corner_math.h"

#include <algorithm>
#include <cstdint>
#include <tuple>

namespace treadlight {
namespace {

/// The part of a region's extent that may hold corners, and the start of the cell that it begins in.
struct Span {
  int begin = 0;
  int end = 0;
  int origin = 0;
};

Span usable_span(std::int64_t start, std::int64_t length, int picture_px, int cell_px) {
  const std::int64_t begin = std::max<std::int64_t>(start, kCornerMargin);
  const std::int64_t end = std::min<std::int64_t>(start + length, picture_px - kCornerMargin);
  if (begin >= end) return {};
  return {static_cast<int>(begin), static_cast<int>(end),
          static_cast<int>(begin - (begin - start) % cell_px)};
}

}  // namespace

CornerGrid corner_grid(Size size, const CornerOptions& options) {
  const bool whole = options.region.width <= 0 || options.region.height <= 0;
  const Rect region = whole ? Rect{0, 0, size.width, size.height} : options.region;
  const int cell_px = options.cell_px;
  const Span across = usable_span(region.x, region.width, size.width, cell_px);
  const Span down = usable_span(region.y, region.height, size.height, cell_px);
  if (across.begin == across.end || down.begin == down.end) return {{}, 0, 0, cell_px, 0, 0};
  return {{across.begin, down.begin, across.end - across.begin, down.end - down.begin},
          across.origin,
          down.origin,
          cell_px,
          (across.end - across.origin + cell_px - 1) / cell_px,
          (down.end - down.origin + cell_px - 1) / cell_px};
}

void rank_corners(const CornerOptions& options, std::vector<Corner>& corners) {
  float best = 0;
  for (const Corner& corner : corners) best = std::max(best, corner.score);
  const float least = best * options.quality;
  const auto weak = [least](const Corner& corner) { return corner.score <= 0 || corner.score < least; };
  corners.erase(std::remove_if(corners.begin(), corners.end(), weak), corners.end());
  std::sort(corners.begin(), corners.end(), [](const Corner& a, const Corner& b) {
    return std::tie(b.score, a.position.y, a.position.x) < std::tie(a.score, b.position.y, b.position.x);
  });
  corners.resize(std::min(corners.size(), static_cast<std::size_t>(options.max_count)));
}

}  // namespace treadlight
