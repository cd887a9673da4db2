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

const char* role_name(CameraRole role) {
  switch (role) {
    case CameraRole::ground:
      return "ground";
    case CameraRole::horizon:
      return "horizon";
    case CameraRole::side:
      return "side";
    case CameraRole::stereo:
      return "stereo";
    default:
      throw Error("the simulator renders no depth pictures");
  }
}

std::string site_keys(const Site& site) {
  if (site.planet == Planet::earth && !site.latitude_deg) return "";
  const char* planet = site.planet == Planet::earth ? "earth" : site.planet == Planet::moon ? "moon" : "mars";
  const std::string latitude = site.latitude_deg ? fmt::format(", latitude_deg: {}", *site.latitude_deg) : "";
  return fmt::format("site: {{planet: {}{}}}\n", planet, latitude);
}

/// A figure that the rig does not give is zero.
std::string given(const char* indented_key, double value) {
  return value > 0 ? fmt::format("{}: {}\n", indented_key, value) : "";
}

std::string given(const char* indented_key, const std::string& name) {
  return name.empty() ? "" : fmt::format("{}: {}\n", indented_key, name);
}

std::string flow_keys(const FlowSettings& flow) {
  std::string text = "    type: flow\n" + given("    counts_per_rad", flow.counts_per_rad) +
                     given("    counts_per_m", flow.counts_per_m) +
                     given("    height_from", flow.height_from) + given("    group", flow.group) +
                     given("    focus_m", flow.focus_m);
  if (!flow.height_scale.empty()) text += "    height_scale:\n";
  for (const auto& [lighting, terms] : flow.height_scale)
    text += fmt::format("      {}: [{}]\n", lighting, fmt::join(terms, ", "));
  return text + given("    lighting", flow.lighting);
}

std::string learnt_keys(const Learnt& learnt, const Sensor& sensor) {
  const std::string stem = "sensors." + sensor.name + ".";
  std::string text;
  for (const auto& [name, known] : learnt) {
    if (name.rfind(stem, 0) != 0) continue;
    text += fmt::format("      {}: {{value: {}, sigma: {}}}\n", name.substr(stem.size()), known.value,
                        known.sigma);
  }
  return text.empty() ? "" : "    learnt:\n" + text;
}

std::string camera_keys(const CameraSettings& camera) {
  std::vector<const char*> roles;
  roles.reserve(camera.roles.size());
  for (const CameraRole role : camera.roles) roles.push_back(role_name(role));
  const Intrinsics& lens = camera.intrinsics;
  std::string text = fmt::format("    type: camera\n    roles: [{}]\n", fmt::join(roles, ", "));
  text += fmt::format("    intrinsics: {{fx: {}, fy: {}, cx: {}, cy: {}, distortion: [{}]}}\n", lens.fx,
                      lens.fy, lens.cx, lens.cy, fmt::join(lens.distortion, ", "));
  return text + given("    readout_s", camera.readout_s) + given("    height_from", camera.height_from);
}

std::string wheel_keys(const WheelSettings& wheels) {
  return "    type: wheels\n    reading: position\n    unit: ticks\n" +
         given("    ticks_per_turn", wheels.ticks_per_turn) + given("    wraps_at", wheels.wraps_at);
}

}  // namespace

std::string rig_text(const Scenario& scenario) {
  const Drive& drive = scenario.drive;
  std::string text = fmt::format("# Simulated: {}.\nformat: 1\n", scenario.description);
  text += site_keys(scenario.site) + fmt::format("drive:\n  type: {}\n", drive_name(drive.type));
  text += given("  wheel_radius_m", drive.wheel_radius_m) + given("  track_m", drive.track_m) +
          given("  wheelbase_m", drive.wheelbase_m) + given("  speed_m_s", drive.speed_m_s);
  text += "sensors:\n";
  for (const Sensor& sensor : described_rig(scenario).sensors) {
    text += fmt::format("  {}:\n", sensor.name);
    if (sensor.type == SensorType::camera) text += camera_keys(sensor.camera);
    if (sensor.type == SensorType::imu) text += "    type: imu\n";
    if (sensor.imu.grade == ImuGrade::tactical) text += "    grade: tactical\n";
    if (sensor.type == SensorType::range) text += "    type: range\n";
    if (sensor.type == SensorType::wheels) text += wheel_keys(sensor.wheels);
    if (sensor.type == SensorType::flow) text += flow_keys(sensor.flow);
    if (sensor.type == SensorType::command) text += "    type: command\n";
    text += given("    source", sensor.source.path) + learnt_keys(scenario.learnt, sensor);
    if (sensor.type == SensorType::wheels || sensor.type == SensorType::command) continue;
    text += fmt::format("    mount: {{xyz_m: [{}], rpy_deg: [{}]}}\n", fmt::join(sensor.mount.xyz_m, ", "),
                        fmt::join(sensor.mount.rpy_deg, ", "));
  }
  return text + "truth:\n  source: truth.tum\n";
}

}  // namespace treadlight::sim
