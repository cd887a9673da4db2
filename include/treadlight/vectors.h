#pragma once

#include <array>

namespace treadlight {

/// x, y, z. Plain arrays keep the API independent of a matrix library and of its alignment flags.
using Vector3 = std::array<double, 3>;

/// A unit quaternion, in Hamilton's convention.
struct Quaternion {
  double x = 0;
  double y = 0;
  double z = 0;
  double w = 1;
};

/// A row-major 6x6 matrix over three linear and then three angular components.
using Covariance6 = std::array<double, 36>;

}  // namespace treadlight
