#pragma once

#include <vector>

#include "treadlight/size.h"

namespace treadlight {

/// `accurate` takes several times as long as `fast`.
enum class FlowPreset { fast, accurate };

/// For each pixel of the first picture, row by row, its shift to the second.
struct FlowField {
  Size size;
  std::vector<float> u_px;        ///< to the right
  std::vector<float> v_px;        ///< down
  std::vector<float> confidence;  ///< 0 to 1; not read in an initial field
};

}  // namespace treadlight
