#pragma once

// The sensors that scenarios are put together from.

#include <string>

#include "tools/sim/scenario.h"

namespace treadlight::sim {

SimulatedSensor stock_sensor(const std::string& name, SensorType type, double rate_hz,
                             const Mount& mount = {});
SimulatedSensor stock_imu(double rate_hz = 200);
SimulatedSensor stock_encoders(double rate_hz = 50);
/// For the `ground` role, at 20 Hz.
SimulatedSensor stock_camera(const std::string& name, const Mount& mount, double focal_px, int width,
                             int height);

}  // namespace treadlight::sim
