#pragma once

#include <Eigen/Core>

#include "host/kernels/kernel_types.h"

namespace treadlight {

struct CellAlignment {
  Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();  ///< from the first picture to the second
  double score = 0;                                    ///< correlation as they lie; zero for a flat cell
  Tensor curvature;
};

/// One Gauss-Newton step of direct alignment, with the cell's gain and offset taken out.
CellAlignment solve_cell(const AlignmentSums& sums, int pixels);

}  // namespace treadlight
