#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/live/tally.h"

namespace treadlight {

/// The one line that a terminal shows. Rates and latency are those since the call before.
class StatusLine {
 public:
  StatusLine(const Rig& rig, Tally& tally) : rig_(rig), tally_(tally), before_(rig.sensors.size()) {}

  std::string text(const std::optional<State>& state, double elapsed_s);

 private:
  const Rig& rig_;
  Tally& tally_;
  std::vector<SensorTally> before_;
  double before_s_ = 0;
};

}  // namespace treadlight
