#pragma once

// Things that stand on the ground: trunks, slabs, heaps of rubble.

#include <cstdint>
#include <optional>
#include <vector>

#include "treadlight/vectors.h"

namespace treadlight::sim {

/// How many blocks stand along the route, and how large they are. Each is from half to all of these sizes.
struct Clutter {
  int count = 0;
  double width_m = 0;
  double height_m = 0;
  double clearance_m = 0;  ///< that they leave on each side of the route
  double reach_m = 0;      ///< from the route to the farthest
};

/// An upright box.
struct Block {
  struct Hit {
    double range_m = 0;
    int face = 0;  ///< the block's axis that is square to it
  };

  Vector3 centre_m{};
  Vector3 half_size_m{};
  double cos_yaw = 1;
  double sin_yaw = 0;
  double shade = 1;

  /// A vector of the world in the block's axes.
  Vector3 turned(const Vector3& v) const {
    return {cos_yaw * v[0] + sin_yaw * v[1], cos_yaw * v[1] - sin_yaw * v[0], v[2]};
  }

  /// Of a ray from outside, given in the block's axes and from its centre.
  std::optional<Hit> hit(const Vector3& from_m, const Vector3& along) const;
};

std::vector<Block> scatter_blocks(const Clutter& clutter, const std::vector<Vector3>& route_m,
                                  std::uint64_t seed);

}  // namespace treadlight::sim
