#include "capture/devices/sources.h"

#include <fmt/format.h>

#include <algorithm>

#include "capture/devices/camera.h"
#include "capture/devices/flow_chip.h"
#include "capture/devices/iio_imu.h"
#include "capture/devices/mouse.h"
#include "capture/devices/node.h"
#include "capture/devices/register_list.h"
#include "capture/devices/text_lines.h"
#include "host/rig/column_names.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

bool sends_lines(const Device& device) {
  return device.driver == DeviceDriver::serial || device.driver == DeviceDriver::udp;
}

[[noreturn]] void fail(const Rig& rig, const Sensor& sensor, const std::string& complaint) {
  throw Error(fmt::format("{}: sensors.{}{}", rig.path, sensor.name, complaint));
}

/// The sets of values that make a reading. A line has all of a set or none of it.
std::vector<ColumnNames> value_sets(SensorType type, const Drive& drive) {
  if (type == SensorType::imu) return {{"gx", "gy", "gz"}, {"ax", "ay", "az"}};
  if (type == SensorType::wheels) return wheel_layouts(drive);
  if (type == SensorType::odometry) return {{"vx"}, {"vy"}, {"wz"}};
  if (type == SensorType::flow) return {{"x", "y"}};
  if (type == SensorType::attitude) return {{"qx", "qy", "qz", "qw"}, {"roll", "pitch", "yaw"}};
  return {{column_names(type, drive).back()}};
}

void require_whole_sets(const Rig& rig, const Sensor& sensor, const ColumnNames& unused) {
  const std::vector<ColumnNames> sets = value_sets(sensor.type, rig.drive);
  bool has_one = false;
  for (const ColumnNames& set : sets) {
    const auto is_unused = [&](const std::string& name) {
      return std::count(unused.begin(), unused.end(), name) > 0;
    };
    if (std::all_of(set.begin(), set.end(), is_unused)) continue;
    has_one = true;
    if (const auto lacking = std::find_if(set.begin(), set.end(), is_unused); lacking != set.end())
      fail(rig, sensor,
           fmt::format(".device.fields lacks {}; give all of {}", *lacking, fmt::join(set, ", ")));
  }
  if (!has_one)
    fail(rig, sensor, fmt::format(".device.fields names no value; add {}", fmt::join(sets[0], ", ")));
}

void check_fields(const Rig& rig, const Sensor& sensor) {
  ColumnNames unused = column_names(sensor.type, rig.drive);
  unused.erase(std::remove(unused.begin(), unused.end(), "nsec"), unused.end());
  unused.emplace_back(kNoColumn);
  for (const std::string& field : sensor.device.fields) {
    if (field == kNoColumn) continue;
    const std::string name = starts_with(field, "-") && field != "-t" ? field.substr(1) : field;
    const auto found = std::find(unused.begin(), unused.end() - 1, name);
    if (found == unused.end() - 1)
      fail(
          rig, sensor,
          fmt::format(".device.fields cannot have {} there; {}", in_quotes(field), suggestion(name, unused)));
    unused.erase(found);
  }
  if (!sensor.device.fields.empty()) require_whole_sets(rig, sensor, unused);
}

void check_sharing(const Rig& rig, const Sensor& first, const Sensor& second) {
  const Device& a = first.device;
  const Device& b = second.device;
  const auto refuse = [&](const char* cure) {
    fail(rig, second, fmt::format(".device is that of {} too; {}", first.name, cure));
  };
  if (!sends_lines(a) || a.driver != b.driver) refuse("give each its own");
  if (a.baud != 0 && b.baud != 0 && a.baud != b.baud) refuse("give both the same baud");
  if (a.tag.empty() != b.tag.empty()) refuse("give both a tag");
  if (a.tag == b.tag && (a.fields.empty() || b.fields.empty()))
    refuse("give each its own tag, or give both fields if one line holds the values of both");
}

std::unique_ptr<Connection> connect(const std::string& path, const Rig& rig,
                                    const std::vector<std::size_t>& sensors) {
  const Sensor& sensor = rig.sensors[sensors[0]];
  if (sends_lines(sensor.device)) return open_text_lines(path, rig, sensors);
  if (sensor.device.driver == DeviceDriver::v4l2) return open_camera(path, sensor, sensors[0]);
  if (sensor.device.driver == DeviceDriver::evdev) return open_mouse(path, sensor.device, sensors[0]);
  if (sensor.device.driver == DeviceDriver::iio) return open_iio_imu(sensor, sensors[0]);
  return open_flow_chip(open_spidev(path), sensor.device, sensors[0]);
}

}  // namespace

std::vector<Source> sources_of(const Rig& rig) {
  std::vector<Source> sources;
  for (std::size_t index = 0; index < rig.sensors.size(); ++index) {
    const Sensor& sensor = rig.sensors[index];
    if (sensor.device.driver == DeviceDriver::none) {
      fail(rig, sensor,
           fmt::format(
               " lacks \"device\"; add it, as in device: {}, or leave the sensor out with --set sensors.{}=",
               sensor.type == SensorType::camera ? "/dev/video0" : "/dev/ttyACM0", sensor.name));
    }
    check_fields(rig, sensor);
    // So that its faults show at a desk too, where there is no chip.
    if (!sensor.device.registers.empty()) read_register_list(sensor.device.registers);
    auto source = std::find_if(sources.begin(), sources.end(), [&](const Source& other) {
      return rig.sensors[other.sensors[0]].device.path == sensor.device.path;
    });
    if (source == sources.end()) source = sources.emplace(sources.end());
    for (const std::size_t other : source->sensors) check_sharing(rig, rig.sensors[other], sensor);
    source->sensors.push_back(index);
  }
  for (Source& source : sources) {
    source.open = [&rig, sensors = source.sensors,
                   path = rig.sensors[source.sensors[0]].device.path]() mutable {
      std::unique_ptr<Connection> connection = connect(path, rig, sensors);
      path = lasting_path(path);
      return connection;
    };
  }
  return sources;
}

std::unique_ptr<Connection> open_source(const Source& source, const Rig& rig) {
  try {
    return source.open();
  } catch (const Error& error) {
    throw Error(fmt::format("sensors.{}.device: {}", rig.sensors[source.sensors[0]].name, error.what()));
  }
}

}  // namespace treadlight
