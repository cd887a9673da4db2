#include "capture/logs/records.h"

#include <cmath>

#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {

ColumnRequest columns_of_sensor(const Sensor& sensor, const Drive& drive) {
  return {sensor.source, "sensors." + sensor.name, column_names(sensor.type, drive), sensor.type,
          drive.type,    sensor.wheels.reading};
}

ColumnRequest columns_of_truth(const LogSource& source) {
  return {source, "truth", truth_column_names(), std::nullopt};
}

bool Records::has(const std::string& name) const {
  return is_mapped(name) || (!is_left_out(name) && has_column(their_name(name)));
}

bool Records::is_mapped(const std::string& name) const {
  return request_.source.columns.count(name) != 0 && !is_left_out(name);
}

bool Records::is_left_out(const std::string& name) const { return their_name(name) == kNoColumn; }

std::string Records::their_name(const std::string& name) const {
  if (const auto mapped = request_.source.columns.find(name); mapped != request_.source.columns.end())
    return std::string(trimmed(std::string_view(mapped->second).substr(sign_of(name) < 0 ? 1 : 0)));
  const auto assumed = assumed_.find(name);
  return assumed == assumed_.end() ? name : assumed->second;
}

double Records::sign_of(const std::string& name) const {
  const auto mapped = request_.source.columns.find(name);
  return mapped != request_.source.columns.end() && starts_with(mapped->second, "-") ? -1 : 1;
}

void Records::require_not_left_out(const std::string& name) const {
  if (is_left_out(name))
    throw Error(source_name() + ": " + key_of(name) + " cannot be left out; name its column");
}

int time_unit_exponent(const LogSource& source) {
  return 9 + static_cast<int>(std::lround(std::log10(source.seconds_per_time_unit)));
}

}  // namespace treadlight
