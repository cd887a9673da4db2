#pragma once

#include <cstdint>
#include <optional>

#include "fusion/measurement.h"
#include "treadlight/rig.h"

namespace treadlight {

/// Turns a side camera's votes into travel. The camera tells the way, and the rig or a command the speed.
class SideInput {
 public:
  explicit SideInput(const Drive& drive);

  void command(double speed_m_s);
  /// For CameraPrediction::set_speed_m_s. Zero until the rig or a command has given one.
  double speed_m_s() const { return speed_m_s_; }

  /// For every frame. The travel since the frame before, which is empty where there is no vote.
  TravelMeasurement read(std::int64_t time_ns, const std::optional<SideVote>& vote);

 private:
  double speed_m_s_;
  std::optional<std::int64_t> last_ns_;
};

}  // namespace treadlight
