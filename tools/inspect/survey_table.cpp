#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "capture/logs/table_records.h"
#include "capture/logs/usual_fields.h"
#include "text/numbers.h"
#include "text/timestamps.h"
#include "text/words.h"
#include "tools/inspect/survey.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

using Words = std::vector<std::string>;
using Columns = std::map<std::string, std::string>;

constexpr std::size_t kTimedRows = 200;

// The first header that has a word of `kinds` and one of `axes`, or that is one such word joined to the
// other.
std::string find_header(const Words& header, const Words& kinds, const Words& axes) {
  for (const std::string& text : header) {
    const Words words = words_of(text.substr(0, text.find_first_of("[(")));
    if (has_any(words, {"bias", "cov", "covariance", "std", "var", "cmd", "command", "twist"})) continue;
    if (has_any(words, kinds) && (axes.empty() || has_any(words, axes))) return text;
    for (const std::string& kind : kinds) {
      if (!axes.empty() && has_any(words, {kind + axes[0]})) return text;
    }
  }
  return {};
}

void map_column(const std::string& name, const std::string& header, Columns& columns) {
  if (!header.empty()) columns[name] = header;
}

// All three or none.
void map_axes(const Words& header, const std::string& letter, const Words& kinds, Columns& columns) {
  Columns axes;
  for (const char* axis : {"x", "y", "z"})
    map_column(letter + axis, find_header(header, kinds, {axis}), axes);
  if (axes.size() == 3) columns.merge(axes);
}

// Headers as people choose them.
Columns likely_columns(SensorType type, const Words& header, const Words& file_words) {
  Columns columns;
  if (type == SensorType::imu) {
    // Bare "x y z" are what the file's name says.
    const Words bare = {"x", "y", "z"};
    const bool has_speeds = !find_header(header, {"vx"}, {}).empty();
    if (!has_speeds)
      map_axes(header, "g", {"g", "gyro", "gyr", "gyroscope", "angular", "omega", "w"}, columns);
    map_axes(header, "a", {"a", "acc", "accel", "acceleration", "accelerometer"}, columns);
    if (columns.empty() && has_any(file_words, {"gyro", "gyr", "gyroscope"}))
      map_axes(header, "g", bare, columns);
    if (columns.empty() && has_any(file_words, {"acc", "accel", "accelerometer"}))
      map_axes(header, "a", bare, columns);
  } else if (type == SensorType::wheels) {
    Words measured;
    std::copy_if(header.begin(), header.end(), std::back_inserter(measured), [](const std::string& text) {
      return !has_any(words_of(text), {"cmd", "command", "target", "pwm", "current", "voltage"});
    });
    columns = match_joints(measured);
  } else if (type == SensorType::range) {
    const bool is_named = has_any(file_words, {"range", "tof", "height", "sonar"});
    map_column("range",
               find_header(header, is_named ? Words{"range", "distance", "height"} : Words{"range"}, {}),
               columns);
  } else if (type == SensorType::flow && has_any(file_words, {"flow", "mouse", "chip"})) {
    map_column("x", find_header(header, {"x", "dx"}, {}), columns);
    map_column("y", find_header(header, {"y", "dy"}, {}), columns);
    map_column("quality", find_header(header, {"quality", "squal"}, {}), columns);
  }
  return columns;
}

// Each is a set of columns that is enough for the type.
std::vector<Words> needed_columns(std::optional<SensorType> type) {
  if (!type) return {{"x", "y", "yaw"}, {"x", "y", "qw"}};
  if (type == SensorType::imu) return {{"gx", "gy", "gz"}, {"ax", "ay", "az"}};
  if (type == SensorType::wheels) return wheel_layouts({});
  if (type == SensorType::odometry) return {{"vx", "wz"}};
  if (type == SensorType::flow) return {{"x", "y"}};
  return {{"range"}};
}

bool can_read(const std::string& path, const Offer& offer) {
  Drive steered;
  steered.type = DriveType::ackermann;
  const ColumnNames names = offer.type ? column_names(*offer.type, steered) : truth_column_names();
  for (const Words& needed : needed_columns(offer.type)) {
    try {
      TableRecords(path, {{"", offer.columns}, "", names, offer.type}).select(needed);
      return true;
    } catch (const Error&) {
      continue;  // the next set may be there
    }
  }
  return false;
}

void add_offers(const std::string& path, const Words& header, LogStream& stream) {
  const Words file_words = words_of(stream.name);
  for (const SensorType type :
       {SensorType::imu, SensorType::wheels, SensorType::odometry, SensorType::range, SensorType::flow}) {
    const Offer likely{type, likely_columns(type, header, file_words)};
    const auto has_our_name = [&](const char* name) { return header_key(likely.columns.at(name)) == name; };
    const bool has_one_odd_half =
        type == SensorType::imu && likely.columns.size() == 6 && has_our_name("gx") != has_our_name("ax");
    if (type != SensorType::flow && !has_one_odd_half && can_read(path, {type})) {
      stream.offers.push_back({type});
    } else if (!likely.columns.empty() && can_read(path, likely)) {
      stream.offers.push_back(likely);
    }
  }
  if (can_read(path, {})) stream.offers.push_back({});
}

// By the date that the stamps would be, or else by the unit in which rows come every 0.5 ms to 0.5 s.
double likely_time_unit(const std::string& path, const Words& header, std::size_t column) {
  Table table(path, header);
  std::vector<double> times;
  while (times.size() < kTimedRows && table.next_row()) {
    const auto time = column < table.cells().size() ? parse_number(table.cells()[column]) : std::nullopt;
    if (time && std::isfinite(*time)) times.push_back(*time);
  }
  if (times.size() < 2) return 1;
  std::sort(times.begin(), times.end());
  const double middle = times[times.size() / 2];
  const std::size_t lower = times.size() / 4;
  const std::size_t upper = times.size() * 3 / 4;
  const double step = (times[upper] - times[lower]) / static_cast<double>(upper - lower);
  for (const double unit_s : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (middle * unit_s > 1e9 && middle * unit_s < 3e9 && step * unit_s < 10) return unit_s;
  }
  const bool has_fractions = middle != std::floor(middle) && step < 5;
  return step < 0.9 || has_fractions ? 1 : step < 500 ? 1e-3 : step < 5e5 ? 1e-6 : 1e-9;
}

void find_time(const std::string& path, const TableRecords& records, LogStream& stream) {
  if (records.exported().time()) return;
  const Words& header = records.table().layout().header;
  if (const auto whole = records.table().find("s"), part = records.table().find("ns"); whole && part) {
    stream.source.columns = {{"t", "s"}, {"nsec", "ns"}};
    return;
  }
  const Words names = {"t", "time", "timestamp", "stamp", "ts", "sec", "secs", "seconds", "millis", "micros"};
  const std::string text = records.has("t") ? "t" : find_header(header, names, {});
  if (text != "t") stream.source.columns["t"] = text.empty() ? "1" : text;
  const std::string nanoseconds = find_header(header, {"nsec", "nsecs", "nanosec"}, {});
  if (!nanoseconds.empty() && nanoseconds != text) stream.source.columns["nsec"] = nanoseconds;

  const Words words = words_of(text);
  double& unit_s = stream.source.seconds_per_time_unit;
  if (has_any(words, {"ms", "millis"})) unit_s = 1e-3;
  if (has_any(words, {"us", "micros"})) unit_s = 1e-6;
  if (has_any(words, {"ns"}) || (!text.empty() && text == nanoseconds)) unit_s = 1e-9;
  if (unit_s != 1 || has_any(words, {"s", "sec", "secs", "seconds"})) return;
  unit_s = likely_time_unit(path, header, text.empty() ? 0 : records.table().find(text).value_or(0));
  if (unit_s != 1) stream.time_guess = "from the size of the stamps";
  if (text.empty()) stream.time_guess = "no header says which column is the time";
}

}  // namespace

std::optional<LogStream> survey_table(const std::string& path, const std::string& name) {
  LogStream stream;
  stream.name = name;
  stream.type = "table";
  try {
    const ColumnNames known = {"t",    "time",       "timestamp", "gx", "ax",
                               "left", "front_left", "vx",        "x",  "range"};
    const TableRecords first_look(path, {{}, "", known, SensorType::camera});
    find_time(path, first_look, stream);
    stream.joints = first_look.exported().joints();
    TableRecords records(path, {stream.source, "", known, SensorType::camera});
    records.select_time();
    for (Record record; records.next(record); ++stream.count) {
      if (record.fault.empty()) stream.clock.tick(record.time_ns);
    }
    if (2 * (stream.clock.count() + stream.clock.strays()) <= stream.count) return std::nullopt;  // prose
    if (stream.clock.strays() > stream.clock.count()) stream.clock = {};  // that column is no time
    if (stream.clock.count() > 0) add_offers(path, first_look.table().layout().header, stream);
  } catch (const Error&) {
    return std::nullopt;
  }
  return stream;
}

}  // namespace treadlight
