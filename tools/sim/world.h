#pragma once

#include <cstdint>

#include "tools/sim/texture.h"

namespace treadlight::sim {

struct Scenery {
  double contrast = 0.25;  ///< standard deviation of the ground's brightness over its mean; 0.02 is faint
  double grain_m = 0.001;  ///< half the size of the finest detail
  double tile_m = 0;       ///< side of identical tiles, drawn over the grain at full contrast; 0 for none
  double lump_m = 0;       ///< standard deviation of the ground's height; a lump is about 0.15 m across
  double skyline_m = 400;  ///< radius of the ring of hills and buildings around the origin
};

/// An endless ground about z = 0 inside a distant skyline. Brightness is 1 for the mean ground.
/// Making one takes about as long as rendering ten frames, so tests do well to share it.
class World {
 public:
  explicit World(std::uint64_t seed = 1, const Scenery& scenery = {});

  const Scenery& scenery() const { return scenery_; }

  /// The mean over a spot about `footprint_m` wide.
  float ground_brightness(double x_m, double y_m, float footprint_m) const;

  float ground_height_m(double x_m, double y_m) const;

  /// Seen from the origin: `slope` is the height on the ring over its radius.
  float skyline_brightness(double azimuth_rad, double slope, float footprint_rad) const;

 private:
  Scenery scenery_;
  double texels_per_m_;
  Texture gravel_;
  Texture floor_tile_;
  Tile lumps_;
  Texture panorama_;
};

}  // namespace treadlight::sim
