#include "host/rig/sensor_keys.h"

#include <fmt/format.h>

#include "host/rig/calibration_file.h"
#include "host/rig/device_keys.h"
#include "host/rig/rig_paths.h"
#include "pictures/read_picture.h"
#include "text/words.h"

namespace treadlight {
namespace {

std::string file_beside_rig(const Setting& setting, const std::string& rig_path) {
  const auto path = find_named_file(as_text(setting), "", rig_path);
  if (!path) {
    setting.fail(fmt::format("is {}, which does not exist; give its path from the rig's folder",
                             in_quotes(setting.text)));
  }
  return *path;
}

Intrinsics read_intrinsics(const Setting& setting) {
  const Section section(setting);
  section.allow({"fx", "fy", "cx", "cy", "distortion", "model", "width", "height"});
  Intrinsics lens;
  lens.fx = as_number(section.need("fx", "500"));
  lens.fy = as_number(section.need("fy", "500"));
  lens.cx = as_number(section.need("cx", "319.5"));
  lens.cy = as_number(section.need("cy", "239.5"));
  section.read("model", lens.model,
               {{"pinhole", LensModel::pinhole}, {"equidistant", LensModel::equidistant}});
  if (const Setting* distortion = section.find("distortion")) lens.distortion = as_numbers(*distortion);
  section.read("width", lens.width);
  section.read("height", lens.height);
  return lens;
}

std::vector<CameraRole> read_roles(const Setting& setting) {
  std::vector<CameraRole> roles;
  for (const Setting& role : setting.kind == Setting::Kind::list ? setting.children : std::vector{setting}) {
    roles.push_back(as_choice<CameraRole>(role, {{"ground", CameraRole::ground},
                                                 {"horizon", CameraRole::horizon},
                                                 {"side", CameraRole::side},
                                                 {"depth", CameraRole::depth},
                                                 {"stereo", CameraRole::stereo}}));
  }
  return roles;
}

CameraSettings read_camera(const Section& section, const std::string& source, const std::string& rig_path) {
  CameraSettings camera;
  camera.roles = read_roles(section.need("roles", "[ground]"));
  if (const Setting* file = section.find("calibration")) {
    if (section.find("intrinsics") != nullptr) file->fail("is given as well as intrinsics; remove one");
    camera.intrinsics = read_calibration_file(file_beside_rig(*file, rig_path), source);
  } else {
    camera.intrinsics =
        read_intrinsics(section.need("intrinsics", "{fx: 500, fy: 500, cx: 319.5, cy: 239.5}"));
  }
  section.read("method", camera.method,
               {{"auto", GroundMethod::automatic},
                {"patches", GroundMethod::patches},
                {"tracks", GroundMethod::tracks},
                {"dense", GroundMethod::dense}});
  section.read("readout_s", camera.readout_s);
  section.read("height_from", camera.height_from);
  section.read("times", camera.times);
  section.read_positive("fps", camera.fps);
  if (const Setting* mask = section.find("mask"))
    camera.mask = read_picture(file_beside_rig(*mask, rig_path));
  if (const Setting* classifier = section.find("classifier"))
    camera.classifier = file_beside_rig(*classifier, rig_path);
  return camera;
}

ImuSettings read_imu(const Section& section, const std::string& rig_path) {
  ImuSettings imu;
  section.read("gyro_unit", imu.gyro_unit, {{"rad/s", GyroUnit::rad_s}, {"deg/s", GyroUnit::deg_s}});
  section.read("accel_unit", imu.accel_unit, {{"m/s2", AccelUnit::m_s2}, {"g", AccelUnit::g}});
  section.read("grade", imu.grade, {{"consumer", ImuGrade::consumer}, {"tactical", ImuGrade::tactical}});
  if (const Setting* file = section.find("calibration"))
    imu.noise = read_imu_calibration(file_beside_rig(*file, rig_path));
  if (const Setting* setting = section.find("noise")) {
    const Section noise(*setting);
    noise.allow({"gyro_density", "gyro_walk", "accel_density", "accel_walk"});
    noise.read_positive("gyro_density", imu.noise.gyro_density);
    noise.read_positive("gyro_walk", imu.noise.gyro_walk);
    noise.read_positive("accel_density", imu.noise.accel_density);
    noise.read_positive("accel_walk", imu.noise.accel_walk);
  }
  return imu;
}

WheelSettings read_wheels(const Section& section) {
  WheelSettings wheels;
  section.read("reading", wheels.reading,
               {{"position", WheelQuantity::position},
                {"delta", WheelQuantity::delta},
                {"velocity", WheelQuantity::velocity}});
  section.read("unit", wheels.unit,
               {{"m", WheelUnit::m}, {"rad", WheelUnit::rad}, {"ticks", WheelUnit::ticks}});
  section.read_positive("ticks_per_turn", wheels.ticks_per_turn);
  section.read("wraps_at", wheels.wraps_at);
  if (const Setting* scales = section.find("scales")) wheels.scales = as_numbers(*scales);
  section.read("steering_offset_deg", wheels.steering_offset_deg);
  return wheels;
}

FlowSettings read_flow(const Section& section) {
  FlowSettings flow;
  section.read_positive("counts_per_rad", flow.counts_per_rad);
  section.read_positive("counts_per_m", flow.counts_per_m);
  section.read_positive("period_s", flow.period_s);
  section.read("height_from", flow.height_from);
  section.read("good_quality", flow.good_quality);
  section.read("group", flow.group);
  section.read_positive("focus_m", flow.focus_m);
  section.read("lighting", flow.lighting);
  if (const Setting* classes = section.find("height_scale")) {
    const Section terms(*classes);
    for (const Setting& lighting : classes->children)
      terms.read(lighting.key, flow.height_scale[lighting.key]);
  }
  return flow;
}

// For no type, the keys of every type.
Words sensor_keys(std::optional<SensorType> type) {
  Words keys = {"type", "source", "device", "mount", "columns", "time_unit", "time_offset_s", "learnt"};
  const auto add = [&](SensorType owner, const Words& more) {
    if (type.value_or(owner) == owner) keys.insert(keys.end(), more.begin(), more.end());
  };
  add(SensorType::camera, {"roles", "intrinsics", "calibration", "method", "times", "fps", "readout_s",
                           "height_from", "mask", "classifier"});
  add(SensorType::flow, {"counts_per_rad", "counts_per_m", "period_s", "height_from", "good_quality", "group",
                         "focus_m", "height_scale", "lighting"});
  add(SensorType::imu, {"gyro_unit", "accel_unit", "grade", "calibration", "noise"});
  add(SensorType::attitude, {"accuracy_deg"});
  add(SensorType::wheels, {"reading", "unit", "ticks_per_turn", "wraps_at", "scales", "steering_offset_deg"});
  return keys;
}

}  // namespace

LogSource read_source(const Section& section) {
  LogSource source;
  section.read("source", source.path);
  section.read("time_offset_s", source.time_offset_s);
  section.read<double>("time_unit", source.seconds_per_time_unit,
                       {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}});
  if (const Setting* columns = section.find("columns")) {
    const Section names(*columns);
    for (const Setting& column : columns->children) names.read(column.key, source.columns[column.key]);
  }
  return source;
}

Mount read_mount(const Setting& setting) {
  const Section section(setting);
  section.allow({"xyz_m", "rpy_deg"});
  Mount mount;
  section.read("xyz_m", mount.xyz_m);
  section.read("rpy_deg", mount.rpy_deg);
  return mount;
}

Sensor read_sensor(const Setting& setting, const std::string& rig_path) {
  const Section section(setting);
  // A misspelt "type" is then reported as such, and not as a missing one.
  if (section.find("type") == nullptr) section.allow(sensor_keys(std::nullopt));
  Sensor sensor;
  sensor.name = setting.key;
  sensor.type = as_choice<SensorType>(section.need("type", "imu"), {{"camera", SensorType::camera},
                                                                    {"imu", SensorType::imu},
                                                                    {"wheels", SensorType::wheels},
                                                                    {"odometry", SensorType::odometry},
                                                                    {"range", SensorType::range},
                                                                    {"flow", SensorType::flow},
                                                                    {"attitude", SensorType::attitude},
                                                                    {"command", SensorType::command}});
  section.allow(sensor_keys(sensor.type));
  sensor.source = read_source(section);
  if (const Setting* mount = section.find("mount")) sensor.mount = read_mount(*mount);
  if (sensor.type == SensorType::camera) sensor.camera = read_camera(section, sensor.source.path, rig_path);
  if (sensor.type == SensorType::imu) sensor.imu = read_imu(section, rig_path);
  if (sensor.type == SensorType::wheels) sensor.wheels = read_wheels(section);
  if (sensor.type == SensorType::flow) sensor.flow = read_flow(section);
  section.read("accuracy_deg", sensor.attitude.accuracy_deg);
  if (const Setting* device = section.find("device"))
    sensor.device = read_device(*device, sensor.type, rig_path);
  return sensor;
}

}  // namespace treadlight
