#pragma once

// Several flow chips side by side, each in focus at another height (Dille, Grocholsky and Singh, section 1).

#include <cstddef>
#include <optional>
#include <vector>

#include "treadlight/rig.h"

namespace treadlight {

/// The flow sensors that measure as one with `sensor`, itself included. The first of them speaks for all:
/// measurements and learnt values come under its name.
std::vector<std::size_t> chips_of_unit(const Rig& rig, std::size_t sensor);

struct FocusedChip {
  double focus_m = 0;
  double quality = 0;  ///< 1 on a good surface, in focus
};

/// The height at which a chip would have the best quality: the peak of a bell over the logarithm of the
/// focus. Nothing if fewer than two chips see anything.
std::optional<double> height_from_focus(const std::vector<FocusedChip>& chips);

/// A chip's weight in the unit's speed. Blur makes a chip read short, so the sharpest ones dominate.
inline double speed_weight(double quality) { return quality * quality * quality * quality; }

}  // namespace treadlight
