#include "host/rig/device_keys.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "text/numbers.h"
#include "text/words.h"

namespace treadlight {
namespace {

struct DriverFacts {
  const char* name;
  DeviceDriver driver;
  std::optional<SensorType> only_for;
  Words keys;
};

std::vector<DriverFacts> drivers_for(SensorType type) {
  const Words chip = {"rate_hz", "registers", "fields"};
  std::vector<DriverFacts> drivers = {
      {"v4l2",
       DeviceDriver::v4l2,
       SensorType::camera,
       {"rate_hz", "format", "width", "height", "exposure_s", "gain"}},
      {"evdev", DeviceDriver::evdev, SensorType::flow, {"rate_hz", "fields"}},
      {"pmw3901", DeviceDriver::pmw3901, SensorType::flow, chip},
      {"paa5100je", DeviceDriver::paa5100je, SensorType::flow, chip},
      {"adns3080", DeviceDriver::adns3080, SensorType::flow, chip},
      {"iio", DeviceDriver::iio, SensorType::imu, {"rate_hz", "accel_path"}},
      {"serial", DeviceDriver::serial, std::nullopt, {"baud", "tag", "fields", "time_unit"}},
      {"udp", DeviceDriver::udp, std::nullopt, {"tag", "fields", "time_unit"}}};
  const auto unfit = [&](const DriverFacts& facts) {
    return facts.only_for ? facts.only_for != type : type == SensorType::camera;
  };
  drivers.erase(std::remove_if(drivers.begin(), drivers.end(), unfit), drivers.end());
  return drivers;
}

const char* driver_by_path(const Setting& path, SensorType type) {
  if (starts_with(path.text, "udp:")) return "udp";
  if (starts_with(path.text, "iio:") || starts_with(path.text, "/dev/iio:")) return "iio";
  if (starts_with(path.text, "/dev/input/")) return "evdev";
  if (starts_with(path.text, "/dev/video") || starts_with(path.text, "/dev/v4l/")) return "v4l2";
  if (starts_with(path.text, "/dev/spidev")) {
    path.fail(fmt::format("is an SPI bus; name the flow chip on it, as in {{path: {}, driver: adns3080}}",
                          printable(path.text)));
  }
  return type == SensorType::camera ? "v4l2" : "serial";
}

DriverFacts choose_driver(const Setting* named, const Setting& path, SensorType type) {
  const std::vector<DriverFacts> drivers = drivers_for(type);
  Words names;
  for (const DriverFacts& facts : drivers) names.emplace_back(facts.name);
  if (named != nullptr) return drivers[as_word(*named, names)];
  const std::string name = driver_by_path(path, type);
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
    path.fail(
        fmt::format("is a device for {}, but a sensor of this type is read by {}", name, listed(names)));
  return drivers[found - names.begin()];
}

template <class Number>
void read_within(const Section& section, const char* key, Number& target, double least, double most) {
  section.read(key, target);
  const Setting* setting = section.find(key);
  if (setting != nullptr && (target < least || target > most))
    setting->fail(fmt::format("is {}, which cannot be; give {:g} to {:.0f}", setting->text, least, most));
}

Words read_fields(const Setting& setting, DeviceDriver driver) {
  if (setting.kind != Setting::Kind::list || setting.children.empty())
    setting.fail("is no list of names; give one, as in [t, left, right]");
  Words fields;
  for (const Setting& field : setting.children) fields.push_back(as_text(field));
  if (driver == DeviceDriver::serial || driver == DeviceDriver::udp) return fields;
  const auto has = [&](const std::string& axis) {
    return std::count(fields.begin(), fields.end(), axis) +
               std::count(fields.begin(), fields.end(), "-" + axis) ==
           1;
  };
  if (fields.size() != 2 || !has("x") || !has("y"))
    setting.fail("must name the device's two counts as our x and y, as in [-y, -x]");
  return fields;
}

void read_details(const Setting& setting, const std::string& rig_path, Device& device) {
  const Section section(setting);
  read_within(section, "rate_hz", device.rate_hz, 1, 10000);
  section.read("format", device.format);
  read_within(section, "width", device.width, 1, 16384);
  read_within(section, "height", device.height, 1, 16384);
  if ((device.width == 0) != (device.height == 0)) setting.fail("has one of width and height; give both");
  read_within(section, "exposure_s", device.exposure_s, 1e-6, 1);
  if (section.find("gain") != nullptr) section.read("gain", device.gain.emplace());
  section.read("accel_path", device.accel_path);
  read_within(section, "baud", device.baud, 4800, 4000000);
  section.read("tag", device.tag);
  if (const Setting* tag = section.find("tag");
      tag != nullptr && tag->text.find_first_of(" \t,;*#") != std::string::npos)
    tag->fail("has a blank or one of , ; * # in it; give one word");
  if (const Setting* fields = section.find("fields")) device.fields = read_fields(*fields, device.driver);
  section.read<double>("time_unit", device.seconds_per_time_unit,
                       {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}});
  // Only `live` opens the file, so that a recording replays on a machine without it.
  if (const Setting* registers = section.find("registers"))
    device.registers = (std::filesystem::path(rig_path).parent_path() / as_text(*registers)).string();
  if (device.registers.empty() &&
      (device.driver == DeviceDriver::pmw3901 || device.driver == DeviceDriver::paa5100je)) {
    setting.fail(
        "lacks \"registers\"; this chip tracks only with its vendor's register list, so name a file that "
        "holds "
        "it, as docs/live.md shows");
  }
}

}  // namespace

Device read_device(const Setting& setting, SensorType type, const std::string& rig_path) {
  const bool is_map = setting.kind == Setting::Kind::map;
  const Setting& path = is_map ? Section(setting).need("path", "/dev/video0") : setting;
  Device device;
  device.path = as_text(path);
  DriverFacts facts = choose_driver(is_map ? Section(setting).find("driver") : nullptr, path, type);
  device.driver = facts.driver;
  if (device.driver == DeviceDriver::udp && !parse_udp_address(device.path))
    path.fail(fmt::format("is {}; {}", in_quotes(device.path), kUdpAddressCure));
  if (!is_map) return device;
  facts.keys.insert(facts.keys.begin(), {"path", "driver"});
  Section(setting).allow(facts.keys);
  read_details(setting, rig_path, device);
  return device;
}

std::optional<UdpAddress> parse_udp_address(std::string_view text) {
  if (!starts_with(text, "udp:")) return std::nullopt;
  text.remove_prefix(starts_with(text, "udp://") ? 6 : 4);
  const std::size_t colon = text.rfind(':');
  const bool has_host = colon != std::string_view::npos;
  const std::int64_t port = parse_count(has_host ? text.substr(colon + 1) : text).value_or(0);
  if (port < 1 || port > 65535) return std::nullopt;
  std::string_view host = has_host ? text.substr(0, colon) : std::string_view();
  if (host.size() > 2 && host.front() == '[' && host.back() == ']') host = host.substr(1, host.size() - 2);
  return UdpAddress{host.empty() ? "127.0.0.1" : std::string(host), static_cast<int>(port)};
}

}  // namespace treadlight
