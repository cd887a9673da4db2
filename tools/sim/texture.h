#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

namespace treadlight::sim {

class Random;

/// Values on a torus. Both sides are powers of two.
struct Tile {
  int width = 0;
  int height = 0;
  std::vector<float> values;

  Tile(int columns, int rows)
      : width(columns), height(rows), values(static_cast<std::size_t>(columns) * rows) {}

  float& at(std::int64_t x, std::int64_t y) { return values[(y & (height - 1)) * width + (x & (width - 1))]; }
  float at(std::int64_t x, std::int64_t y) const {
    return values[(y & (height - 1)) * width + (x & (width - 1))];
  }

  /// Bilinear. Texel (i, j) covers the unit square that starts at (i, j).
  float interpolate(double x, double y) const {
    // A whole number of tiles makes the coordinates positive, so that truncating is flooring.
    constexpr double kShift = 0x1p32 - 0.5;
    const auto left = static_cast<std::int64_t>(x + kShift);
    const auto top = static_cast<std::int64_t>(y + kShift);
    const auto right_share = static_cast<float>(x + kShift - left);
    const auto bottom_share = static_cast<float>(y + kShift - top);
    const float upper = at(left, top) + right_share * (at(left + 1, top) - at(left, top));
    const float lower = at(left, top + 1) + right_share * (at(left + 1, top + 1) - at(left, top + 1));
    return upper + bottom_share * (lower - upper);
  }
};

/// Smooth noise with equal strength in every octave between two feature sizes, which are in texels and
/// powers of two. Its mean is 0 and its standard deviation 1.
Tile fractal_noise(int side, int finest, int coarsest, Random& random);

/// Shifts and scales to a mean of 0 and a standard deviation of 1.
void standardise(Tile& tile);

/// A tile with its mip levels, so that it can be sampled at any scale without aliasing.
class Texture {
 public:
  explicit Texture(Tile tile);

  /// The mean over about `footprint` texels around a point.
  float sample(double x, double y, float footprint) const {
    if (footprint <= 1) return levels_[0].interpolate(x, y);
    // A float's exponent is the level, and its mantissa the way to the next one.
    std::uint32_t bits = 0;
    std::memcpy(&bits, &footprint, sizeof bits);
    const std::size_t level = (bits >> 23) - 127;
    if (level + 1 >= levels_.size()) return levels_.back().values[0];
    const double scale = 1.0 / (1 << level);
    const float fine = levels_[level].interpolate(x * scale, y * scale);
    const float coarse = levels_[level + 1].interpolate(x * scale / 2, y * scale / 2);
    return fine + (bits & 0x7fffff) * 0x1p-23F * (coarse - fine);
  }

 private:
  std::vector<Tile> levels_;
};

}  // namespace treadlight::sim
