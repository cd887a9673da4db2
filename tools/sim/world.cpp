#include "tools/sim/world.h"

#include <algorithm>
#include <cmath>

#include "tools/sim/random.h"

namespace treadlight::sim {
namespace {

constexpr int kGravelSide = 1024;
constexpr int kFloorTileSide = 128;
constexpr int kPanoramaWidth = 4096;
constexpr int kPanoramaHeight = 256;
constexpr double kPanoramaTexelsPerRad = kPanoramaWidth / (2 * M_PI);
constexpr int kHorizonRow = 16;  // the rows below it keep the sky from wrapping round into the filter
constexpr float kSkyBrightness = 1.75F;
constexpr double kLumpTexelsPerM = 100;

enum Stream : std::uint8_t { kGravelStream, kFloorTileStream, kLumpStream, kPanoramaStream };

/// Noise alone has no edges; pebbles add them.
Tile make_gravel(std::uint64_t seed) {
  Random random(seed, kGravelStream);
  Tile tile = fractal_noise(kGravelSide, 2, 32, random);
  for (int pebble = 0; pebble < 3000; ++pebble) {
    const auto centre_x = static_cast<int>(random.uniform(0, kGravelSide));
    const auto centre_y = static_cast<int>(random.uniform(0, kGravelSide));
    const double radius = 2 + 7 * std::pow(random.uniform(), 3);
    const double skew = random.uniform(-0.5, 0.5);
    const double shade = random.normal(1.6);
    const int reach = static_cast<int>(1.5 * radius) + 2;
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        const double distance = std::sqrt(x * x + y * y + 2 * skew * x * y);
        tile.at(centre_x + x, centre_y + y) += shade * std::clamp((radius - distance) / 2 + 0.5, 0.0, 1.0);
      }
    }
  }
  standardise(tile);
  return tile;
}

Tile make_floor_tile(std::uint64_t seed) {
  Random random(seed, kFloorTileStream);
  Tile tile = fractal_noise(kFloorTileSide, 8, 32, random);
  for (int y = 0; y < tile.height; ++y) {
    for (int x = 0; x < tile.width; ++x)
      tile.at(x, y) = x < 5 || y < 5 ? 0.5F : 1.04F + 0.08F * tile.at(x, y);
  }
  return tile;
}

Tile make_lumps(std::uint64_t seed) {
  Random random(seed, kLumpStream);
  return fractal_noise(256, 8, 16, random);
}

void draw_building(Tile& panorama, Random& random) {
  const auto left = static_cast<int>(random.uniform(0, kPanoramaWidth));
  const auto width = static_cast<int>(random.uniform(12, 60));
  const auto height = static_cast<int>(random.uniform(15, 95));
  const auto storey = static_cast<int>(random.uniform(7, 14));
  const double wall = random.uniform(0.5, 1.3);
  for (int y0 = 0; y0 < height; y0 += storey) {
    for (int x0 = 0; x0 < width; x0 += storey) {
      const double window = wall * random.uniform(0.35, 1.3);
      for (int y = 0; y < storey; ++y) {
        for (int x = 0; x < storey; ++x) {
          const bool in_window = std::min(x, y) > 1 && std::max(x, y) < storey - 1;
          panorama.at(left + x0 + x, kHorizonRow + y0 + y) = in_window ? window : wall;
        }
      }
    }
  }
}

/// Row 0 is the lowest.
Tile make_panorama(std::uint64_t seed) {
  Random random(seed, kPanoramaStream);
  const Tile noise = fractal_noise(512, 2, 64, random);
  Tile panorama(kPanoramaWidth, kPanoramaHeight);
  std::vector<float> ridge(kPanoramaWidth);
  for (int x = 0; x < kPanoramaWidth; ++x) ridge[x] = kHorizonRow + 50 + 16 * noise.interpolate(x / 8.0, 0);
  for (int y = 0; y < kPanoramaHeight; ++y) {
    const float cloudiness = 0.08F * std::clamp((kPanoramaHeight - 2 * kHorizonRow - y) / 60.0F, 0.0F, 1.0F);
    for (int x = 0; x < kPanoramaWidth; ++x) {
      const float sky = kSkyBrightness + cloudiness * noise.interpolate(x / 8.0, y / 3.0);
      const float hill = 0.75F + 0.17F * noise.at(x, y + 61 * (x / noise.width));
      panorama.at(x, y) = sky + std::clamp(ridge[x] - y, 0.0F, 1.0F) * (hill - sky);
    }
  }
  for (int building = 0; building < 60; ++building) draw_building(panorama, random);
  return panorama;
}

}  // namespace

World::World(std::uint64_t seed, const Scenery& scenery, const std::vector<Vector3>& route_m)
    : scenery_(scenery),
      texels_per_m_(1 / scenery.grain_m),
      gravel_(make_gravel(seed)),
      floor_tile_(make_floor_tile(seed)),
      lumps_(make_lumps(seed)),
      panorama_(make_panorama(seed)),
      blocks_(scatter_blocks(scenery.clutter, route_m, seed)) {}

float World::grain(double x_m, double y_m, float footprint_m) const {
  const double x = x_m * texels_per_m_;
  const double y = y_m * texels_per_m_;
  const float footprint = footprint_m * texels_per_m_;
  // The same gravel, turned and 21 times as large, stands for stains and patches. It gives a distant road
  // its texture, and the sum does not repeat.
  const float pebbles = gravel_.sample(x, y, footprint);
  const float stains = gravel_.sample(0.041 * x - 0.024 * y, 0.024 * x + 0.041 * y, 0.0475F * footprint);
  return 0.8F * pebbles + 0.6F * stains;
}

float World::block_brightness(double u_m, double v_m, float footprint_m) const {
  return 1 + 0.25F * grain(u_m, v_m, footprint_m);
}

float World::ground_brightness(double x_m, double y_m, float footprint_m) const {
  double contrast = scenery_.contrast;
  if (const auto& second = scenery_.second_floor) {
    contrast +=
        std::clamp((y_m - second->from_y_m) / footprint_m + 0.5, 0.0, 1.0) * (second->contrast - contrast);
  }
  float brightness = 1 + static_cast<float>(contrast) * grain(x_m, y_m, footprint_m);
  if (scenery_.tile_m > 0) {
    const double scale = kFloorTileSide / scenery_.tile_m;
    brightness *= floor_tile_.sample(x_m * scale, y_m * scale, footprint_m * scale);
  }
  return brightness;
}

float World::ground_height_m(double x_m, double y_m) const {
  return scenery_.lump_m * lumps_.interpolate(x_m * kLumpTexelsPerM, y_m * kLumpTexelsPerM);
}

float World::skyline_brightness(double azimuth_rad, double slope, float footprint_rad) const {
  const double row = kHorizonRow + slope * kPanoramaTexelsPerRad;
  if (row > kPanoramaHeight - kHorizonRow) return kSkyBrightness;
  return panorama_.sample(azimuth_rad * kPanoramaTexelsPerRad, row, footprint_rad * kPanoramaTexelsPerRad);
}

}  // namespace treadlight::sim
