#include "tools/cli/summary_json.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "text/line_reader.h"
#include "text/words.h"
#include "tools/cli/output_file.h"

namespace treadlight {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kSummaryFormat = 1;
constexpr int kMaxDepth = 32;
constexpr const char* kCure = "give the summary.json of an earlier run";

double to_micros(double value) { return std::round(value * 1e6) / 1e6; }

Json counts_json(const std::map<std::string, std::int64_t>& by_reason) {
  Json counts = Json::object();
  for (const auto& [reason, count] : by_reason) counts[reason] = count;
  return counts;
}

Json parse_file(const std::string& path) {
  const std::string text = read_small_text(path);
  const auto limit_depth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth > kMaxDepth)
      throw Error(fmt::format("{}: is nested far deeper than a summary; {}", path, kCure));
    return true;
  };
  try {
    return Json::parse(text, limit_depth);
  } catch (const Json::parse_error& error) {
    const std::string_view before = std::string_view(text).substr(0, error.byte - 1);
    throw Error(fmt::format("{}:{}: not valid JSON; {}", path,
                            std::count(before.begin(), before.end(), '\n') + 1, kCure));
  } catch (const Json::out_of_range&) {
    throw Error(fmt::format("{}: has a number that is too large; {}", path, kCure));
  }
}

double number_at(const Json& object, const char* key) {
  return object.contains(key) && object[key].is_number() ? object[key].get<double>() : NAN;
}

}  // namespace

std::string summary_json(const RunSummary& summary) {
  Json json;
  json["format"] = kSummaryFormat;
  json["version"] = TREADLIGHT_VERSION;
  json["backend"] = summary.odometer.backend;
  json["backend_note"] = summary.odometer.backend_note;
  const TrajectoryTotals& totals = summary.trajectory;
  json["poses"] = totals.poses;
  json["duration_s"] = to_micros(totals.duration_s);
  json["distance_m"] = to_micros(totals.distance_m);
  json["slip_s"] = to_micros(totals.slip_s);
  json["degraded_s"] = to_micros(totals.degraded_s);
  json["lost_s"] = to_micros(totals.lost_s);
  for (std::size_t i = 0; i < summary.sensor_names.size(); ++i) {
    const SensorCounts& counts = summary.odometer.sensors[i];
    Json& sensor = json["sensors"][summary.sensor_names[i]];
    sensor["used"] = counts.used;
    sensor["dropped"] = counts_json(counts.dropped);
    sensor["noticed"] = counts_json(counts.noticed);
  }
  json["learnt"] = Json::object();
  for (const auto& [name, learnt] : summary.odometer.learnt) {
    json["learnt"][name]["value"] = learnt.value;
    json["learnt"][name]["sigma"] = learnt.sigma;
  }
  json["warnings"] = summary.warnings;
  json["guesses"] = summary.guesses;
  Json& times = json["timing"];
  times["read_s"] = to_micros(summary.times.read_s);
  times["cameras_s"] = to_micros(summary.times.cameras_s);
  times["other_sensors_s"] = to_micros(summary.times.other_sensors_s);
  times["report_s"] = to_micros(summary.times.report_s);
  times["write_s"] = to_micros(summary.times.write_s);
  times["total_s"] = to_micros(summary.times.total_s);
  // Names and paths may be in a legacy code page, which JSON cannot hold.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

void write_summary_and_report(const std::string& folder, const RunSummary& summary, const std::string& page) {
  OutputFile json(folder + "/summary.json");
  OutputFile report(folder + "/report.html");
  json.write(summary_json(summary));
  report.write(page);
  OutputFile::commit_together({&json, &report});
}

Learnt read_learnt(const std::string& path) {
  const Json json = parse_file(path);
  if (number_at(json, "format") > kSummaryFormat) {
    throw Error(fmt::format("{}: has a format later than {}; update Treadlight", path, kSummaryFormat));
  }
  if (number_at(json, "format") != kSummaryFormat || !json.contains("learnt") ||
      !json["learnt"].is_object()) {
    throw Error(fmt::format("{}: lacks \"format\": {} or \"learnt\"; {}", path, kSummaryFormat, kCure));
  }
  Learnt learnt;
  for (const auto& item : json["learnt"].items()) {
    const LearntValue value{number_at(item.value(), "value"), number_at(item.value(), "sigma")};
    if (!std::isfinite(value.value) || !(value.sigma >= 0)) {
      throw Error(fmt::format(
          "{}: learnt {} needs a \"value\" and a \"sigma\" that is not negative; correct or remove it", path,
          in_quotes(item.key())));
    }
    learnt[item.key()] = value;
  }
  return learnt;
}

}  // namespace treadlight
