#include "tools/inspect/log_info.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "text/timestamps.h"
#include "text/words.h"

namespace treadlight {
namespace {

// An interval of more than this many usual ones is a gap.
constexpr double kGapPeriods = 2.5;

struct Timing {
  double duration_s = 0;
  double rate_hz = 0;
  std::int64_t gaps = 0;
};

// Nothing for a stream with fewer than two times. The rate is the mean one between gaps, since the median
// interval misleads where samples come in bursts.
std::optional<Timing> timing_of(const StreamClock& clock) {
  if (clock.period_s() <= 0) return std::nullopt;
  const double duration_s = 1e-9 * static_cast<double>(clock.last_ns() - clock.first_ns());
  const double mean_s = clock.covered_s() / static_cast<double>(std::max<std::int64_t>(clock.count() - 2, 1));
  const double period_s = std::max(clock.period_s(), mean_s);
  return Timing{duration_s, 1 / mean_s, clock.intervals_longer_than(kGapPeriods * period_s)};
}

std::string remarks_on(const LogStream& stream) {
  std::vector<std::string> remarks;
  if (stream.width > 0)
    remarks.push_back(
        std::string(trimmed(fmt::format("{}x{} {}", stream.width, stream.height, stream.encoding))));
  if (!stream.joints.empty()) remarks.push_back(fmt::format("{} joints", stream.joints.size()));
  if (stream.clock.count() == 0 && stream.count > 0) remarks.emplace_back("no times");
  if (stream.clock.strays() > 0)
    remarks.push_back(fmt::format("{} stamps repeated or out of order", stream.clock.strays()));
  if (stream.clock.steps_back() > 0) remarks.emplace_back("its clock steps back");
  return fmt::format("{}", fmt::join(remarks, "; "));
}

}  // namespace

std::string info_text(const Survey& survey) {
  using Row = std::array<std::string, 8>;
  std::vector<Row> rows = {{"stream", "type", "count", "Hz", "seconds", "gaps", "longest", ""}};
  for (const LogStream& stream : survey.streams) {
    Row& row =
        rows.emplace_back(Row{printable(stream.name), printable(stream.type), std::to_string(stream.count)});
    row[7] = printable(remarks_on(stream));
    const std::optional<Timing> timing = timing_of(stream.clock);
    if (!timing) continue;
    row[3] = fmt::format("{:.1f}", timing->rate_hz);
    row[4] = fmt::format("{:.1f}", timing->duration_s);
    row[5] = std::to_string(timing->gaps);
    if (timing->gaps > 0) row[6] = fmt::format("{:.3f} s", stream.clock.longest_gap().length_s);
  }
  std::array<std::size_t, 8> widths{};
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], std::min<std::size_t>(row[i].size(), 60));
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line = fmt::format("{:<{}}  {:<{}}", row[0], widths[0], row[1], widths[1]);
    for (std::size_t i = 2; i < 7; ++i) line += fmt::format("  {:>{}}", row[i], widths[i]);
    line += "  " + row[7];
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string info_json(const Survey& survey) {
  using Json = nlohmann::json;
  Json streams = Json::array();
  for (const LogStream& stream : survey.streams) {
    Json item = {{"name", stream.name}, {"type", stream.type}, {"count", stream.count}};
    if (const std::optional<Timing> timing = timing_of(stream.clock)) {
      item["start_ns"] = stream.clock.first_ns();
      item["duration_s"] = timing->duration_s;
      item["rate_hz"] = timing->rate_hz;
      item["gaps"] = timing->gaps;
      item["longest_interval_s"] = stream.clock.longest_gap().length_s;
      item["bad_stamps"] = stream.clock.strays();
    }
    if (stream.width > 0) {
      item["width"] = stream.width;
      item["height"] = stream.height;
    }
    if (!stream.joints.empty()) item["joints"] = stream.joints;
    streams.push_back(std::move(item));
  }
  const Json whole = {{"format", 1}, {"streams", streams}, {"warnings", survey.warnings}};
  return whole.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace treadlight
