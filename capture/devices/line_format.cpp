#include "capture/devices/line_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "capture/messages/transform.h"
#include "host/rig/column_names.h"
#include "text/numbers.h"
#include "text/timestamps.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr int kLinesToSettle = 3;

std::vector<ColumnNames> default_fields(SensorType type, const Drive& drive) {
  std::vector<ColumnNames> choices;
  if (type == SensorType::imu) choices = {{"gx", "gy", "gz", "ax", "ay", "az"}};
  if (type == SensorType::wheels) choices = wheel_layouts(drive);
  if (type == SensorType::odometry) choices = {{"vx", "vy", "wz"}};
  if (type == SensorType::range) choices = {{"range"}};
  if (type == SensorType::flow) choices = {{"x", "y", "quality"}, {"x", "y"}};
  if (type == SensorType::attitude) choices = {{"qx", "qy", "qz", "qw"}};
  if (type == SensorType::command) choices = {{"speed"}};
  for (ColumnNames& fields : choices) fields.insert(fields.begin(), "t");
  return choices;
}

// As in NMEA: the exclusive or of all bytes before the star, but for a "$" in front.
bool checksum_holds(std::string_view line, std::size_t star) {
  unsigned sum = 0;
  const char* const end = line.data() + line.size();
  if (star + 3 != line.size() || std::from_chars(&line[star + 1], end, sum, 16).ptr != end) return false;
  for (std::size_t i = line[0] == '$' ? 1 : 0; i < star; ++i) sum ^= static_cast<unsigned char>(line[i]);
  return sum == 0;
}

}  // namespace

bool split_line(std::string_view line, Cells& cells) {
  cells.clear();
  line = trimmed(line);
  const std::size_t star = line.find('*');
  const bool sound = star == std::string_view::npos || checksum_holds(line, star);
  line = trimmed(line.substr(0, star));
  const char* const separators = line.find(';') != std::string_view::npos ? "; \t" : ", \t";
  while (!line.empty()) {
    const std::size_t end = std::min(line.find_first_of(separators), line.size());
    cells.push_back(line.substr(0, end));
    line = trimmed(line.substr(end));
    if (!line.empty() && line[0] == separators[0]) line = trimmed(line.substr(1));
  }
  return sound;
}

double line_time_unit_s(const Sensor& sensor) {
  const double own_s = sensor.device.seconds_per_time_unit;
  return own_s > 0 ? own_s : sensor.source.seconds_per_time_unit;
}

LineFormat::LineFormat(const Sensor& sensor, const Drive& drive)
    : type_(sensor.type),
      tag_(sensor.device.tag),
      unit_exponent_(static_cast<int>(std::lround(std::log10(1e9 * line_time_unit_s(sensor))))),
      wheel_layouts_(wheel_layouts(drive)),
      choices_(sensor.device.fields.empty() ? default_fields(type_, drive)
                                            : std::vector<Fields>{sensor.device.fields}) {}

std::string LineFormat::parse(const Cells& cells, Sample& sample, std::optional<std::int64_t>& device_ns) {
  const std::size_t first = tag_.empty() ? 0 : 1;
  const std::size_t count = cells.size() - first;
  const auto fits = [&](const Fields& fields) { return fields.size() == count; };
  const std::size_t choice = std::find_if(choices_.begin(), choices_.end(), fits) - choices_.begin();
  // Once the sender has shown its layout, a line of another length is one that was cut.
  if (choice == choices_.size() || (agreeing_lines_ >= kLinesToSettle && choice != last_choice_)) {
    const Fields& fields = choices_[agreeing_lines_ > 0 ? last_choice_ : choices_.size() / 2];
    return fmt::format("it has {} values, not the {} of [{}]", count, fields.size(),
                       printable(fmt::format("{}", fmt::join(fields, ", "))));
  }

  values_.clear();
  device_ns.reset();
  for (std::size_t i = 0; i < count; ++i) {
    std::string_view name = choices_[choice][i];
    const std::string_view cell = cells[first + i];
    if (name == kNoColumn) continue;
    if (name == "t") {
      device_ns = parse_time_ns(cell, unit_exponent_);
      if (!device_ns) return in_quotes(cell) + " is no time";
      continue;
    }
    if (cell.empty()) continue;
    const std::optional<double> number = parse_number(cell);
    if (!number) return in_quotes(cell) + " is no number";
    const bool flipped = name[0] == '-';
    values_.emplace_back(name.substr(flipped ? 1 : 0), flipped ? -*number : *number);
  }
  if (!make_reading(sample)) return "it lacks a value that a reading needs";
  agreeing_lines_ = choice == last_choice_ ? std::min(agreeing_lines_ + 1, kLinesToSettle) : 1;
  last_choice_ = choice;
  return {};
}

std::optional<double> LineFormat::value(std::string_view name) const {
  for (const auto& [its_name, number] : values_) {
    if (its_name == name) return number;
  }
  return std::nullopt;
}

std::optional<Vector3> LineFormat::vector(const char* x, const char* y, const char* z) const {
  if (!value(x) || !value(y) || !value(z)) return std::nullopt;
  return Vector3{value(x).value_or(0), value(y).value_or(0), value(z).value_or(0)};
}

bool LineFormat::make_reading(Sample& sample) const {
  switch (type_) {
    case SensorType::imu: {
      const ImuReading reading{vector("gx", "gy", "gz"), vector("ax", "ay", "az")};
      sample.reading = reading;
      return reading.gyro || reading.accel;
    }
    case SensorType::wheels:
      return make_wheels(sample);
    case SensorType::odometry:
      sample.reading = OdometryReading{value("vx"), value("vy"), value("wz")};
      return !values_.empty();
    case SensorType::range:
      sample.reading = RangeReading{value("range").value_or(0)};
      return !values_.empty();
    case SensorType::flow:
      sample.reading = FlowReading{value("x").value_or(0), value("y").value_or(0), value("quality")};
      return value("x") && value("y");
    case SensorType::attitude:
      return make_attitude(sample);
    case SensorType::command:
      sample.reading = CommandReading{value("speed").value_or(0)};
      return !values_.empty();
    case SensorType::camera:
      break;
  }
  return false;
}

bool LineFormat::make_wheels(Sample& sample) const {
  for (const Fields& names : wheel_layouts_) {
    if (!std::all_of(names.begin(), names.end(), [&](const std::string& name) { return value(name); }))
      continue;
    WheelReading wheels;
    for (const std::string& name : names) wheels.values.at(wheels.count++) = value(name).value_or(0);
    wheels.steering_rad = value("steering");
    sample.reading = wheels;
    return true;
  }
  return false;
}

bool LineFormat::make_attitude(Sample& sample) const {
  const std::optional<double> w = value("qw");
  if (const auto v = vector("qx", "qy", "qz"); v && w) {
    sample.reading = AttitudeReading{{(*v)[0], (*v)[1], (*v)[2], *w}};
    return true;
  }
  const std::optional<Vector3> rpy_rad = vector("roll", "pitch", "yaw");
  if (rpy_rad) sample.reading = AttitudeReading{quaternion_from_rpy(*rpy_rad)};
  return rpy_rad.has_value();
}

}  // namespace treadlight
