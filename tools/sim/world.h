#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/sim/blocks.h"
#include "tools/sim/texture.h"

namespace treadlight::sim {

/// Another floor, to the left of a line along x.
struct SecondFloor {
  double from_y_m = 0;
  double contrast = 0;
};

struct Scenery {
  double contrast = 0.25;  ///< standard deviation of the ground's brightness over its mean; 0.02 is faint
  double grain_m = 0.001;  ///< half the size of the finest detail
  double tile_m = 0;       ///< side of identical tiles, drawn over the grain at full contrast; 0 for none
  double lump_m = 0;       ///< standard deviation of the ground's height; a lump is about 0.15 m across
  double skyline_m = 400;  ///< radius of the ring of hills and buildings around the origin
  std::optional<SecondFloor> second_floor;
  Clutter clutter;
};

/// An endless ground about z = 0 inside a distant skyline. Brightness is 1 for the mean ground.
/// Making one takes about as long as rendering ten frames, so tests do well to share it.
class World {
 public:
  /// The scenery's clutter stands along `route_m`.
  explicit World(std::uint64_t seed = 1, const Scenery& scenery = {},
                 const std::vector<Vector3>& route_m = {});

  const Scenery& scenery() const { return scenery_; }
  const std::vector<Block>& blocks() const { return blocks_; }

  /// The mean over a spot about `footprint_m` wide.
  float ground_brightness(double x_m, double y_m, float footprint_m) const;

  /// Likewise, on the face of a block.
  float block_brightness(double u_m, double v_m, float footprint_m) const;

  float ground_height_m(double x_m, double y_m) const;

  /// Seen from the origin: `slope` is the height on the ring over its radius.
  float skyline_brightness(double azimuth_rad, double slope, float footprint_rad) const;

 private:
  float grain(double x_m, double y_m, float footprint_m) const;

  Scenery scenery_;
  double texels_per_m_;
  Texture gravel_;
  Texture floor_tile_;
  Tile lumps_;
  Texture panorama_;
  std::vector<Block> blocks_;
};

}  // namespace treadlight::sim
