#pragma once

// The roll and pitch of mounts, which a fit in the plane cannot see.

#include <array>
#include <optional>
#include <vector>

#include "tools/calibrate/results.h"

namespace treadlight::calibrate {

/// The turns about the body's x and y, in degrees, that put a mount right. Nothing if it was not seen.
using Tilt = std::optional<std::array<LearntValue, 2>>;

/// From the axis that the gyro turns about, which on a floor is the body's z.
Tilt gyro_tilt_deg(Hearing& hearing, Account& gyro);

/// From what the filter learnt in each log.
Tilt camera_tilt_deg(const Sensor& camera, const std::vector<Recording>& recordings);

/// Lists the tilt and, if it is clear, turns the sensor's `rpy_deg` by it. Gives the mount that follows.
Mount add_tilt(const Sensor& sensor, const Tilt& tilt, Results& results);

}  // namespace treadlight::calibrate
