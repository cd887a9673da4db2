#include "tools/sim/texture.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/sim/random.h"

namespace treadlight::sim {
namespace {

Tile doubled(const Tile& small) {
  Tile large(2 * small.width, 2 * small.height);
  for (int y = 0; y < large.height; ++y) {
    for (int x = 0; x < large.width; ++x) large.at(x, y) = small.interpolate((x + 0.5) / 2, (y + 0.5) / 2);
  }
  return large;
}

/// Filters with 1 3 3 1 both ways, which keeps texel centres where Tile::interpolate expects them.
Tile halved(const Tile& large) {
  Tile narrow(std::max(large.width / 2, 1), large.height);
  for (int y = 0; y < narrow.height; ++y) {
    for (int x = 0; x < narrow.width; ++x) {
      narrow.at(x, y) =
          large.at(2 * x - 1, y) + 3 * (large.at(2 * x, y) + large.at(2 * x + 1, y)) + large.at(2 * x + 2, y);
    }
  }
  Tile small(narrow.width, std::max(large.height / 2, 1));
  for (int y = 0; y < small.height; ++y) {
    for (int x = 0; x < small.width; ++x) {
      const float inner = narrow.at(x, 2 * y) + narrow.at(x, 2 * y + 1);
      small.at(x, y) = (narrow.at(x, 2 * y - 1) + 3 * inner + narrow.at(x, 2 * y + 2)) / 64;
    }
  }
  return small;
}

}  // namespace

Tile fractal_noise(int side, int finest, int coarsest, Random& random) {
  Tile tile(side / coarsest, side / coarsest);
  for (int feature = coarsest; feature > 1; feature /= 2) {
    if (feature >= finest) {
      for (float& value : tile.values) value += random.uniform(-1, 1);
    }
    tile = doubled(tile);
  }
  standardise(tile);
  return tile;
}

void standardise(Tile& tile) {
  double sum = 0;
  double squares = 0;
  for (const float value : tile.values) {
    sum += value;
    squares += value * value;
  }
  const double mean = sum / tile.values.size();
  const double scale = 1 / std::sqrt(squares / tile.values.size() - mean * mean);
  for (float& value : tile.values) value = (value - mean) * scale;
}

Texture::Texture(Tile tile) {
  levels_.push_back(std::move(tile));
  while (levels_.back().values.size() > 1) levels_.push_back(halved(levels_.back()));
}

}  // namespace treadlight::sim
