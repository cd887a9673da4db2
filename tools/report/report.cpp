#include "tools/report/report.h"

#include <fmt/format.h>

#include "tools/report/figures.h"

namespace treadlight {
namespace {

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Treadlight report, format 1">
<style>
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #1f2328; background: #fff; max-width: 880px;
       margin: 28px auto 60px; padding: 0 16px; overflow-wrap: anywhere; }
header, th, small { color: #59636e; font-size: 14px; font-weight: normal; }
h1 { font-size: 25px; line-height: 1.3; margin: 6px 0 10px; }
h2 { font-size: 17px; margin: 30px 0 6px; padding-bottom: 4px; border-bottom: 1px solid #b9c0c9; }
p { margin: 6px 0; }
svg { display: block; max-width: 100%; height: auto; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: 4px 16px 4px 0; border-bottom: 1px solid #e6e9ed; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.warning { background: #fff6dc; border-left: 4px solid #c98a00; padding: 6px 12px; }
</style>
)";

std::string duration_text(double duration_s) {
  return duration_s < 600 ? fmt::format("{:.1f} s", duration_s) : fmt::format("{:.0f} min", duration_s / 60);
}

std::string headline(const std::vector<TracePoint>& points) {
  if (const auto errors = end_errors(points)) return to_text(*errors);
  return fmt::format("Travelled {}. The end is known to within {} (3 sigma).",
                     length_text(points.back().path_m), length_text(3 * points.back().sigma_m));
}

std::string verdict(const std::vector<TracePoint>& points) {
  const TracePoint& end = points.back();
  std::string text = fmt::format(
      "The run lasted {}.", duration_text((end.estimate.time_ns - points.front().estimate.time_ns) * 1e-9));
  if (end.slipping_s > 0) text += fmt::format(" The wheels slipped for {}.", duration_text(end.slipping_s));
  if (end.slipping_s == 0 && end.wheels) text += " No slip was detected.";
  if (end.degraded_s > 0) {
    text += fmt::format(" A sensor was silent or shut out for {}.", duration_text(end.degraded_s));
  }
  if (end.lost_s > 0)
    text += fmt::format(" <b>Nothing measured the travel for {}.</b>", duration_text(end.lost_s));
  return fmt::format("<h1>{}</h1>\n<p>{}</p>\n", headline(points), text);
}

std::string figures(const std::vector<TracePoint>& points) {
  return to_svg(path_figure(points)) + "<h2>Speed, slip and error</h2>\n" + to_svg(speed_figure(points)) +
         to_svg(slip_figure(points)) + to_svg(error_figure(points));
}

std::string count_lines(const std::map<std::string, std::int64_t>& by_reason) {
  std::string html;
  for (const auto& [reason, count] : by_reason)
    html += fmt::format("{}{}: {}", html.empty() ? "" : "<br>", escape_markup(reason), count);
  return html;
}

std::string sensor_table(const Rig& rig, const Summary& summary) {
  std::string html =
      "<h2>Sensors</h2>\n<table>\n<tr><th>sensor</th><th class=\"number\">used</th>"
      "<th class=\"number\">dropped</th><th>why</th><th>also noticed</th></tr>\n";
  for (std::size_t index = 0; index < summary.sensors.size(); ++index) {
    std::int64_t dropped = 0;
    const SensorCounts& counts = summary.sensors[index];
    for (const auto& reason : counts.dropped) dropped += reason.second;
    html += fmt::format(
        "<tr><td>{}</td><td class=\"number\">{}</td><td "
        "class=\"number\">{}</td><td>{}</td><td>{}</td></tr>\n",
        escape_markup(rig.sensors.at(index).name), counts.used, dropped, count_lines(counts.dropped),
        count_lines(counts.noticed));
  }
  return html + "</table>\n";
}

std::string learnt_table(const Learnt& learnt) {
  if (learnt.empty()) return {};
  std::string html =
      "<h2>Learnt while driving</h2>\n<table>\n<tr><th>name</th><th class=\"number\">value</th>"
      "<th class=\"number\">sigma</th></tr>\n";
  for (const auto& [name, estimate] : learnt) {
    html +=
        fmt::format("<tr><td>{}</td><td class=\"number\">{:.5f}</td><td class=\"number\">{:.5f}</td></tr>\n",
                    escape_markup(name), estimate.value, estimate.sigma);
  }
  return html + "</table>\n";
}

}  // namespace

std::string report_html(const std::string& title, const Rig& rig, const Summary& summary, const Trace& trace,
                        const std::vector<std::string>& warnings) {
  const std::vector<TracePoint>& points = trace.points();
  std::string html = kHead;
  html += fmt::format(
      "<title>Treadlight: {0}</title>\n</head>\n<body>\n<header>Treadlight report: {0}</header>\n",
      escape_markup(title));
  html += points.empty() ? "<h1>No sample gave a pose.</h1>\n" : verdict(points);
  for (const std::string& warning : warnings)
    html += "<p class=\"warning\">" + escape_markup(warning) + "</p>\n";
  if (!points.empty()) html += figures(points);
  html += sensor_table(rig, summary) + learnt_table(summary.learnt);
  html += fmt::format("<p><small>Back end: {}. {}</small></p>\n", escape_markup(summary.backend),
                      escape_markup(summary.backend_note));
  return html + "</body>\n</html>\n";
}

}  // namespace treadlight
