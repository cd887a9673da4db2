#pragma once

#include "treadlight/rig.h"

namespace treadlight {

struct PlanetConstants {
  double gravity_m_s2;  ///< at the surface, on average
  double spin_rad_s;    ///< against the stars
};

constexpr PlanetConstants constants_of(Planet planet) {
  switch (planet) {
    case Planet::moon:
      return {1.62, 2.6617e-6};
    case Planet::mars:
      return {3.71, 7.088218e-5};
    default:
      return {9.80665, 7.292115e-5};
  }
}

}  // namespace treadlight
