#pragma once

#include <cstdint>
#include <functional>

#include "tools/sim/scenario.h"
#include "treadlight/sample.h"

namespace treadlight::sim {

/// The stamp of time zero. It is large, as real clocks' are, so that lost precision shows.
constexpr std::int64_t kStartNs = 1'750'000'000'000'000'000;

/// Hands every sample of the scenario to `receive`, in the order of their stamps, as described_rig() would
/// have them. The seed sets the world and the sensors' noise, biases and scale errors; the motion is fixed.
void simulate(const Scenario& scenario, std::uint64_t seed,
              const std::function<void(const Sample&)>& receive);

}  // namespace treadlight::sim
