#pragma once

#include <algorithm>

namespace treadlight {

/// 0 for a chip that sees well, rising to 1 for one whose FlowMeasurement::quality is a quarter or less.
inline double poorness(double quality) { return std::clamp((0.9 - quality) / 0.65, 0.0, 1.0); }

/// The variance that `travel_m` adds to each axis of a chip's count. Bumps and texture set it on a good
/// surface. On a poor one the chip loses whole stretches.
inline double flow_creep_m2(double quality, double travel_m) {
  constexpr double kGoodPerRootM = 0.008;
  constexpr double kPoorPerRootM = 0.15;
  const double figure = kGoodPerRootM + kPoorPerRootM * poorness(quality) * poorness(quality);
  return figure * figure * travel_m;
}

}  // namespace treadlight
