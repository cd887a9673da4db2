#pragma once

#include <string>

#include "treadlight/state.h"

namespace treadlight {

/// One object and a line end. The keys are the columns of odometry.csv, and the quaternion.
std::string json_line(const State& state);

}  // namespace treadlight
