#include <fmt/format.h>

#include <cmath>

#include "host/rig/check_rig.h"
#include "host/rig/rig_text.h"
#include "host/rig/sensor_keys.h"
#include "text/words.h"
#include "treadlight/error.h"
#include "treadlight/rig.h"

namespace treadlight {
namespace {

constexpr int kRigFormat = 1;

OmniWheel read_omni_wheel(const Setting& setting) {
  const Section section(setting);
  section.allow({"name", "x_m", "y_m", "heading_deg"});
  OmniWheel wheel{setting.key, as_number(section.need("x_m", "0.2")), as_number(section.need("y_m", "0")),
                  as_number(section.need("heading_deg", "90"))};
  section.read("name", wheel.name);
  return wheel;
}

Drive read_drive(const Setting& setting) {
  const Section section(setting);
  section.allow({"type", "wheel_radius_m", "track_m", "wheelbase_m", "wheels", "speed_m_s", "learnt"});
  Drive drive;
  drive.type =
      as_choice<DriveType>(section.need("type", "differential"), {{"differential", DriveType::differential},
                                                                  {"skid", DriveType::skid},
                                                                  {"tracked", DriveType::tracked},
                                                                  {"mecanum", DriveType::mecanum},
                                                                  {"omni", DriveType::omni},
                                                                  {"ackermann", DriveType::ackermann},
                                                                  {"tricycle", DriveType::tricycle},
                                                                  {"free", DriveType::free}});
  section.read_positive("wheel_radius_m", drive.wheel_radius_m);
  section.read_positive("track_m", drive.track_m);
  section.read_positive("speed_m_s", drive.speed_m_s);
  section.read_positive("wheelbase_m", drive.wheelbase_m);
  if (const Setting* wheels = section.find("wheels")) {
    for (const Setting& wheel : wheels->children) {
      if (wheels->kind == Setting::Kind::list) Section(wheel).need("name", "front");
      drive.wheels.push_back(read_omni_wheel(wheel));
    }
    if (drive.wheels.empty())
      wheels->fail("has no wheels; give each as NAME: {x_m: 0.2, y_m: 0, heading_deg: 90}");
  }
  return drive;
}

LogSource read_truth(const Setting& setting) {
  if (setting.kind == Setting::Kind::text) return {setting.text, {}};
  const Section section(setting);
  section.allow({"source", "columns", "time_unit", "time_offset_s", "mount"});
  return read_source(section);
}

Site read_site(const Setting& setting) {
  const Section section(setting);
  section.allow({"planet", "latitude_deg"});
  Site site;
  section.read("planet", site.planet,
               {{"earth", Planet::earth}, {"moon", Planet::moon}, {"mars", Planet::mars}});
  if (const Setting* latitude = section.find("latitude_deg")) site.latitude_deg = as_number(*latitude);
  return site;
}

/// `owner` is the drive or a sensor.
void read_learnt(const Setting& owner, Learnt& learnt) {
  const Setting* values = Section(owner).find("learnt");
  if (values == nullptr) return;
  const Section names(*values);
  for (const Setting& setting : values->children) {
    if (names.find(setting.key) == nullptr) continue;
    const Section section(setting);
    section.allow({"value", "sigma"});
    LearntValue& entry =
        learnt[owner.name + "." + setting.key] = {NAN, as_number(section.need("sigma", "0.01"))};
    section.read("value", entry.value);
    if (entry.sigma < 0) setting.fail("has a negative sigma; give zero or more");
  }
}

Rig read_rig(const Setting& root, const std::string& path) {
  const Section section(root);
  // First, since a later format may have keys that this one lacks.
  if (const Setting* format = section.find("format"); format != nullptr && as_number(*format) != kRigFormat) {
    format->fail(fmt::format("is {}, but this version reads format {}; correct it, or update Treadlight",
                             format->text, kRigFormat));
  }
  section.allow({"format", "estimator", "drive", "sensors", "truth", "site"});
  section.need("format", "1");
  Rig rig;
  section.read("estimator", rig.estimator,
               {{"filter", EstimatorType::filter}, {"classic", EstimatorType::classic}});
  rig.path = path;
  if (const Setting* drive = section.find("drive")) {
    rig.drive = read_drive(*drive);
    read_learnt(*drive, rig.learnt);
  }
  if (const Setting* site = section.find("site")) rig.site = read_site(*site);
  const Setting& sensors = section.need("sensors", "{imu: {type: imu, source: imu.csv}}");
  if (sensors.kind != Setting::Kind::map) sensors.fail("is not a map; give each sensor as NAME: {type: ...}");
  for (const Setting& sensor : sensors.children) {
    rig.sensors.push_back(read_sensor(sensor, path));
    read_learnt(sensor, rig.learnt);
  }
  if (const Setting* truth = section.find("truth")) {
    rig.truth = read_truth(*truth);
    if (const Setting* mount = truth->find("mount")) rig.truth_mount = read_mount(*mount);
  }
  return rig;
}

Rig checked_rig(Setting root, const std::string& path, const std::vector<std::string>& overrides) {
  for (const std::string& assignment : overrides) override_setting(root, assignment);
  Rig rig = read_rig(root, path);
  if (const auto fault = find_rig_fault(rig)) {
    throw Error(
        fmt::format("{}: {} {}", root.closest(fault->key).place, printable(fault->key), fault->complaint));
  }
  return rig;
}

}  // namespace

Rig load_rig(const std::string& path, const std::vector<std::string>& overrides) {
  return checked_rig(read_settings(path), path, overrides);
}

Rig load_rig_text(const std::string& text, const std::string& origin,
                  const std::vector<std::string>& overrides) {
  return checked_rig(parse_settings(text, origin), origin, overrides);
}

}  // namespace treadlight
