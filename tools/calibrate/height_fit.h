#pragma once

#include <optional>
#include <vector>

#include "fusion/mouse/quadratic_fit.h"
#include "tools/calibrate/hearing.h"

namespace treadlight::calibrate {

/// What a flow chip reads over the true travel as a quadratic in its height, with its scale knob applied.
struct HeightFit {
  Vector3 terms{};
  std::array<double, 2> ends_m{};  ///< nearly all trials lie between these heights
  double sigma = 0;                ///< of the curve at those ends
  bool varies = false;             ///< the heights differ by more than their noise
};

/// The batch fit of Dille, Grocholsky and Singh, over trials of a second in `cells`. Nothing for too few.
std::optional<HeightFit> fit_over_height(Hearing& hearing, Account& chip,
                                         const std::vector<std::size_t>& cells);

}  // namespace treadlight::calibrate
