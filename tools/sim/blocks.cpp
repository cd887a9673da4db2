#include "tools/sim/blocks.h"

#include <algorithm>
#include <cmath>

#include "tools/sim/random.h"

namespace treadlight::sim {

std::optional<Block::Hit> Block::hit(const Vector3& from_m, const Vector3& along) const {
  Hit entry;
  double exit_m = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis) {
    const double slowness = 1 / (along[axis] == 0 ? 1e-12 : along[axis]);
    const double middle_m = -from_m[axis] * slowness;
    const double half_m = half_size_m[axis] * std::abs(slowness);
    if (middle_m - half_m > entry.range_m) entry = {middle_m - half_m, axis};
    exit_m = std::min(exit_m, middle_m + half_m);
    if (exit_m <= entry.range_m) return std::nullopt;
  }
  return entry.range_m > 0 ? std::optional(entry) : std::nullopt;
}

std::vector<Block> scatter_blocks(const Clutter& clutter, const std::vector<Vector3>& route_m,
                                  std::uint64_t seed) {
  constexpr std::uint64_t kStream = 50;
  constexpr int kTriesPerBlock = 20;
  Random random(seed, kStream);
  std::vector<Block> blocks;
  for (int tries = 0; !route_m.empty() && tries < kTriesPerBlock * clutter.count; ++tries) {
    const Vector3& beside_m = route_m[random.bits() % route_m.size()];
    const double away_m = random.uniform(clutter.clearance_m, clutter.reach_m);
    const double bearing_rad = random.uniform(0, 2 * M_PI);
    const double yaw_rad = random.uniform(0, M_PI);
    const Vector3 half_m{clutter.width_m * random.uniform(0.25, 0.5),
                         clutter.width_m * random.uniform(0.25, 0.5),
                         clutter.height_m * random.uniform(0.25, 0.5)};
    const Vector3 centre_m{beside_m[0] + away_m * std::cos(bearing_rad),
                           beside_m[1] + away_m * std::sin(bearing_rad), half_m[2]};
    const double room_m = clutter.clearance_m + std::hypot(half_m[0], half_m[1]);
    const auto is_blocked = [&](const Vector3& place_m) {
      return std::hypot(place_m[0] - centre_m[0], place_m[1] - centre_m[1]) < room_m;
    };
    if (std::any_of(route_m.begin(), route_m.end(), is_blocked)) continue;
    blocks.push_back({centre_m, half_m, std::cos(yaw_rad), std::sin(yaw_rad), random.uniform(0.5, 1.2)});
    if (static_cast<int>(blocks.size()) == clutter.count) break;
  }
  return blocks;
}

}  // namespace treadlight::sim
