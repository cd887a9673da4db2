#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "treadlight/device.h"
#include "treadlight/sample.h"

namespace treadlight {

/// A mouse or chip counts as a screen does, to the right and towards the user. The sensor's x is forward and
/// its y to the left, unless the device's `fields` say otherwise.
class FlowAxes {
 public:
  explicit FlowAxes(const Device& device)
      : fields_(device.fields.empty() ? std::vector<std::string>{"-y", "-x"} : device.fields) {}

  FlowReading reading(std::array<int, 2> counts) const {
    FlowReading flow;
    for (std::size_t i = 0; i < counts.size(); ++i)
      (fields_.at(i).back() == 'x' ? flow.x_counts : flow.y_counts) =
          fields_[i][0] == '-' ? -counts[i] : counts[i];
    return flow;
  }

 private:
  std::vector<std::string> fields_;
};

/// Ends an interval whose counts were lost, which is not the same as none.
inline FlowReading unknown_flow() { return {NAN, NAN, {}}; }

}  // namespace treadlight
