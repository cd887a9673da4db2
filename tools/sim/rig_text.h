#pragma once

#include <string>

#include "tools/sim/scenario.h"

namespace treadlight::sim {

/// The rig file of a simulated log: described_rig(), with truth.tum as its truth.
std::string rig_text(const Scenario& scenario);

}  // namespace treadlight::sim
