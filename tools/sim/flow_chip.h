#pragma once

#include <array>
#include <optional>
#include <vector>

#include "tools/sim/motion.h"
#include "tools/sim/random.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight::sim {

/// The ground under a flow chip, from `start_s` until the next change.
struct SurfaceChange {
  double start_s = 0;
  double texture = 1;  ///< the chip's quality, as a share of that on good ground
  double scale = 1;    ///< what it counts, over what it should
};

/// How a flow chip differs from its description. The default is sharp and true at every height.
struct ChipFlaws {
  double focus_m = 0;  ///< the height at which its lens is sharp
  /// Its scale is 1 + a d + b d², where d is its height less the mount's.
  std::array<double, 2> scale_by_height{};
  std::vector<SurfaceChange> surfaces;
};

/// Whole counts, with a quality value of about 160 at best. Below about 50 the chip loses counts.
class FlowChipModel {
 public:
  FlowChipModel(const Sensor& sensor, ChipFlaws flaws, Random random);
  FlowReading read(const Motion& motion, double time_s);

 private:
  Mount mount_;
  FlowSettings settings_;
  ChipFlaws flaws_;
  Random random_;
  double gain_;
  std::optional<BodyPose> last_;
  std::array<double, 2> uncounted_{};
};

}  // namespace treadlight::sim
