#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "host/vision/match.h"

namespace treadlight {

struct Consensus {
  Eigen::Isometry2d moved_px = Eigen::Isometry2d::Identity();
  int support = 0;
};

/// The turn and shift that carry the most `key_px` to within `tolerance_px` of their `now_px`. It is tried
/// on a fixed sequence of pairs, so the same matches give the same answer. The matches that agree with it
/// are moved to the front.
Consensus find_consensus(std::vector<Match>::iterator begin, std::vector<Match>::iterator end,
                         double tolerance_px);

}  // namespace treadlight
