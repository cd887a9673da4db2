#pragma once

#include <cstdint>
#include <vector>

namespace treadlight::sim {

/// What a real camera adds to the scene. The default is a perfect camera.
struct Flaws {
  double noise_grey = 0;   ///< standard deviation, in grey levels; the mean ground is at 120
  double exposure_s = 0;   ///< blurs a moving picture
  double vignette = 0;     ///< share of the light lost in the corners
  double shadow = 0;       ///< share of the light lost in the robot's shadow, a third of the picture
  double glare = 0;        ///< a lamp's reflection, as a multiple of the mean ground
  int dust_specks = 0;     ///< dark spots on the lens
  double chassis = 0;      ///< share of the picture's height that a bumper hides, at the bottom
  double passer_by = 0;    ///< diameter, over the picture's height, of an object that crosses it every 4 s
  std::uint64_t seed = 1;  ///< of the noise and the dust
};

/// The flaws that stay put in the picture: a pixel shows gain * scene + offset.
struct FixedPattern {
  std::vector<float> gain;
  std::vector<float> offset;
};

FixedPattern fixed_pattern(const Flaws& flaws, int width, int height);

}  // namespace treadlight::sim
