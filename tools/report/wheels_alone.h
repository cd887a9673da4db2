#pragma once

#include <optional>

#include "fusion/dead_reckoning.h"
#include "tools/report/trace.h"

namespace treadlight {

/// Dead reckoning from the rig's first wheels sensor, for comparison.
class WheelsAlone {
 public:
  explicit WheelsAlone(const Rig& rig) {
    for (; sensor_ < rig.sensors.size(); ++sensor_) {
      if (rig.sensors[sensor_].type != SensorType::wheels) continue;
      reckoning_.emplace(rig.drive, rig.sensors[sensor_]);
      break;
    }
  }

  /// Takes any sample. Wheels that cannot tell a turn give no poses.
  std::optional<Waypoint> push(const Sample& sample) {
    const auto* reading = std::get_if<WheelReading>(&sample.reading);
    if (!reading || !reckoning_ || sample.sensor != sensor_) return std::nullopt;
    const auto step = reckoning_->push(sample.time_ns, *reading);
    if (!step || !step->travel.turn_rad) return std::nullopt;
    const DeadReckoning::Pose& pose = reckoning_->pose();
    return Waypoint{sample.time_ns, pose.x_m, pose.y_m, pose.yaw_rad};
  }

 private:
  std::size_t sensor_ = 0;
  std::optional<DeadReckoning> reckoning_;
};

}  // namespace treadlight
