#include "tools/check/finding.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "text/words.h"

namespace treadlight {
namespace {

std::string yaml_quoted(const std::string& text) {
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? "''" : std::string(1, c);
  return quoted + "'";
}

}  // namespace

Finding finding_on(const Sensor& sensor, Severity severity, std::string cause, const std::string& key,
                   std::string value) {
  return {severity, sensor.name, std::move(cause), key.empty() ? key : "sensors." + sensor.name + "." + key,
          std::move(value)};
}

std::string to_line(const Finding& finding) {
  std::string line = finding.sensor + ": " + finding.cause;
  if (!finding.value.empty()) {
    line += "; set " + finding.key + " to " + finding.value;
  } else if (!finding.key.empty()) {
    line += "; check " + finding.key;
  }
  return printable(line);
}

std::string yaml_list(const Vector3& values, double step) {
  // Adding zero turns -0 into 0.
  const auto rounded = [&](int index) { return std::round(values[index] / step) * step + 0.0; };
  return fmt::format("[{:g}, {:g}, {:g}]", rounded(0), rounded(1), rounded(2));
}

std::string yaml_columns(const Sensor& sensor, const std::map<std::string, std::string>& changes) {
  const std::map<std::string, std::string>& before = sensor.source.columns;
  std::map<std::string, std::string> after = before;
  for (const auto& [name, taken] : changes) {
    const bool flips = starts_with(taken, "-");
    std::string column = taken.substr(flips ? 1 : 0);
    if (const auto mapped = before.find(column); mapped != before.end()) column = mapped->second;
    after[name] = !flips ? column : starts_with(column, "-") ? column.substr(1) : "-" + column;
  }
  std::string text;
  for (const auto& [name, column] : after)
    text += (text.empty() ? "{" : ", ") + name + ": " + yaml_quoted(column);
  return text + "}";
}

}  // namespace treadlight
