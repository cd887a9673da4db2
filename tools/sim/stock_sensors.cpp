#include "tools/sim/stock_sensors.h"

namespace treadlight::sim {

SimulatedSensor stock_sensor(const std::string& name, SensorType type, double rate_hz, const Mount& mount) {
  SimulatedSensor made;
  made.described.name = name;
  made.described.type = type;
  made.described.mount = mount;
  made.described.source.path = type == SensorType::camera ? "frames/" + name : name + ".csv";
  made.rate_hz = rate_hz;
  return made;
}

SimulatedSensor stock_imu(double rate_hz) {
  return stock_sensor("imu", SensorType::imu, rate_hz, {{0.05, 0, 0.15}, {}});
}

SimulatedSensor stock_encoders(double rate_hz) {
  SimulatedSensor made = stock_sensor("wheels", SensorType::wheels, rate_hz);
  made.described.wheels.unit = WheelUnit::ticks;
  made.described.wheels.ticks_per_turn = 4096;
  made.described.wheels.wraps_at = 65536;
  return made;
}

SimulatedSensor stock_camera(const std::string& name, const Mount& mount, double focal_px, int width,
                             int height) {
  SimulatedSensor made = stock_sensor(name, SensorType::camera, 20, mount);
  made.described.camera.roles = {CameraRole::ground};
  made.described.camera.intrinsics = {
      focal_px, focal_px, (width - 1) / 2.0, (height - 1) / 2.0, LensModel::pinhole, {-0.08, 0.01, 0, 0},
      width,    height};
  made.flaws.noise_grey = 2;
  made.flaws.vignette = 0.2;
  return made;
}

}  // namespace treadlight::sim
