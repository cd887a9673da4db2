#include "tools/sim/rig_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "treadlight/error.h"

namespace treadlight::sim {
namespace {

const char* drive_name(DriveType type) {
  switch (type) {
    case DriveType::differential:
      return "differential";
    case DriveType::skid:
      return "skid";
    case DriveType::tracked:
      return "tracked";
    case DriveType::ackermann:
      return "ackermann";
    case DriveType::mecanum:
      return "mecanum";
    default:
      throw Error("the simulator drives differential, skid, tracked, ackermann and mecanum robots only");
  }
}

std::string camera_keys(const CameraSettings& camera) {
  std::vector<const char*> roles;
  roles.reserve(camera.roles.size());
  for (const CameraRole role : camera.roles)
    roles.push_back(role == CameraRole::ground ? "ground" : "horizon");
  const Intrinsics& lens = camera.intrinsics;
  std::string text = fmt::format("    type: camera\n    roles: [{}]\n", fmt::join(roles, ", "));
  text += fmt::format("    intrinsics: {{fx: {}, fy: {}, cx: {}, cy: {}, distortion: [{}]}}\n", lens.fx,
                      lens.fy, lens.cx, lens.cy, fmt::join(lens.distortion, ", "));
  if (camera.readout_s > 0) text += fmt::format("    readout_s: {}\n", camera.readout_s);
  if (!camera.height_from.empty()) text += fmt::format("    height_from: {}\n", camera.height_from);
  return text;
}

std::string wheel_keys(const WheelSettings& wheels) {
  std::string text =
      fmt::format("    type: wheels\n    reading: position\n    unit: ticks\n    ticks_per_turn: {}\n",
                  wheels.ticks_per_turn);
  if (wheels.wraps_at > 0) text += fmt::format("    wraps_at: {}\n", wheels.wraps_at);
  return text;
}

}  // namespace

std::string rig_text(const Scenario& scenario) {
  const Drive& drive = scenario.drive;
  std::string text = fmt::format("# Simulated: {}.\nformat: 1\n", scenario.description);
  text += fmt::format("drive:\n  type: {}\n  wheel_radius_m: {}\n  track_m: {}\n", drive_name(drive.type),
                      drive.wheel_radius_m, drive.track_m);
  if (drive.wheelbase_m > 0) text += fmt::format("  wheelbase_m: {}\n", drive.wheelbase_m);
  text += "sensors:\n";
  for (const Sensor& sensor : described_rig(scenario).sensors) {
    text += fmt::format("  {}:\n", sensor.name);
    if (sensor.type == SensorType::camera) text += camera_keys(sensor.camera);
    if (sensor.type == SensorType::imu) text += "    type: imu\n";
    if (sensor.type == SensorType::range) text += "    type: range\n";
    if (sensor.type == SensorType::wheels) text += wheel_keys(sensor.wheels);
    text += fmt::format("    source: {}\n", sensor.source.path);
    if (sensor.type == SensorType::wheels) continue;
    text += fmt::format("    mount: {{xyz_m: [{}], rpy_deg: [{}]}}\n", fmt::join(sensor.mount.xyz_m, ", "),
                        fmt::join(sensor.mount.rpy_deg, ", "));
  }
  return text + "truth:\n  source: truth.tum\n";
}

}  // namespace treadlight::sim
