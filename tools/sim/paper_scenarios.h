#pragma once

// The experiments of the four papers that docs/methods.md describes.

#include "tools/sim/scenario.h"

namespace treadlight::sim {

Scenario lunar_rover();
Scenario mecanum_hall();
Scenario forest_loop();
Scenario rubble();

}  // namespace treadlight::sim
