#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "tools/sim/scenario.h"

namespace treadlight::sim {

/// Simulates into `folder`: rig.yaml, a table or a folder of pictures for each sensor, truth.tum and
/// slip.csv. Replaces an earlier simulated log there. Throws Error for a folder that holds anything else.
void write_log(const Scenario& scenario, std::uint64_t seed, const std::string& folder,
               const std::function<void(double fraction)>& on_progress = {});

}  // namespace treadlight::sim
