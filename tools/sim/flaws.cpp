#include "tools/sim/flaws.h"

#include <algorithm>
#include <cmath>

#include "tools/sim/random.h"
#include "tools/sim/texture.h"

namespace treadlight::sim {
namespace {

/// From 0 to 1 across an edge `softness` wide, given the distance inside it.
double inside(double distance, double softness) { return std::clamp(distance / softness + 0.5, 0.0, 1.0); }

/// A slanted body with a mast and a toothed wheel, so that it offers edges and corners. In picture shares.
double shadow_cover(double u, double v) {
  const double body = 0.36 - 0.2 * v - u + 0.03 * std::clamp(4 * std::sin(40 * v), -1.0, 1.0);
  const double mast = std::min(0.035 - std::abs(v - 0.25 - 0.15 * u), 0.75 - u);
  return inside(std::max(body, mast), 0.008);
}

void add_dust(const Flaws& flaws, int width, int height, Random& random, std::vector<float>& gain) {
  for (int speck = 0; speck < flaws.dust_specks; ++speck) {
    const auto centre_x = static_cast<int>(random.uniform(0, width));
    const auto centre_y = static_cast<int>(random.uniform(0, height));
    const double radius = random.uniform(0.004, 0.016) * width;
    const double opacity = random.uniform(0.3, 0.8);
    const int reach = static_cast<int>(2 * radius);
    for (int y = std::max(centre_y - reach, 0); y <= std::min(centre_y + reach, height - 1); ++y) {
      for (int x = std::max(centre_x - reach, 0); x <= std::min(centre_x + reach, width - 1); ++x) {
        gain[y * width + x] *= 1 - opacity * inside(radius - std::hypot(x - centre_x, y - centre_y), radius);
      }
    }
  }
}

}  // namespace

FixedPattern fixed_pattern(const Flaws& flaws, int width, int height) {
  Random random(flaws.seed, 0);
  const Tile scratches = fractal_noise(128, 2, 8, random);
  FixedPattern pattern;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double u = (x + 0.5) / width;
      const double v = (y + 0.5) / height;
      double gain = 1 - flaws.vignette * 2 * ((u - 0.5) * (u - 0.5) + (v - 0.5) * (v - 0.5));
      double offset = 0;
      if (flaws.shadow > 0) gain *= 1 - flaws.shadow * shadow_cover(u, v);
      if (flaws.glare > 0)
        offset = flaws.glare * std::exp(-120 * (std::pow(u - 0.7, 2) + std::pow(v - 0.55, 2)));
      if (v > 1 - flaws.chassis) {
        const bool on_stripe = std::fmod(12 * u + 4 * v, 1.0) < 0.5;
        gain = 0;
        offset = (on_stripe ? 1.3 : 0.4) * (1 + 0.15 * scratches.at(x, y));
      }
      pattern.gain.push_back(gain);
      pattern.offset.push_back(offset);
    }
  }
  add_dust(flaws, width, height, random, pattern.gain);
  return pattern;
}

}  // namespace treadlight::sim
