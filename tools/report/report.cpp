#include "tools/report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fusion/nanoseconds.h"
#include "text/timestamps.h"
#include "text/words.h"
#include "tools/report/page_assets.h"
#include "tools/report/page_data.h"
#include "tools/report/verdict.h"

namespace treadlight {
namespace {

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Treadlight report, format 1">
)";

constexpr const char* kHint =
    "<p class=\"hint\">Drag to zoom, Shift-drag to pan, double-click to reset. Click a name to hide its line."
    "<noscript> The plots need JavaScript.</noscript></p>\n";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : printable(text)) {
    const bool is_markup = c == '<' || c == '>' || c == '&' || c == '"' || c == '\'';
    html += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return html;
}

std::string section(const char* id, const char* title, const std::string& content) {
  return fmt::format("<section id=\"{}\"><h2>{}</h2>{}</section>\n", id, title, content);
}

std::string verdict_section(const Report& report) {
  const Verdict verdict = judge(report);
  constexpr std::array<const char*, 3> kClasses{"good", "caution", "bad"};
  constexpr std::array<const char*, 3> kLabels{"No problem found", "Use with care",
                                               "Do not rely on this run"};
  const auto grade = static_cast<std::size_t>(verdict.grade);
  std::string html =
      fmt::format("<section id=\"verdict\" class=\"{}\">\n<p class=\"grade\">{}</p>\n<h1>{}</h1>\n<ul>",
                  kClasses[grade], kLabels[grade], escaped(verdict.headline));
  for (const std::string& reason : verdict.reasons) html += "<li>" + escaped(reason) + "</li>\n";
  for (const std::string& warning : report.warnings) html += "<li>" + escaped(warning) + "</li>\n";
  html += "</ul>\n<dl>\n";
  for (const KeyFigure& figure : verdict.figures) {
    html += fmt::format("<div><dt>{}</dt><dd>{}</dd><dd class=\"note\">{}</dd></div>\n",
                        escaped(figure.label), escaped(figure.value), escaped(figure.note));
  }
  return html + "</dl>\n</section>\n";
}

std::string count_lines(const std::map<std::string, std::int64_t>& by_reason) {
  std::string html;
  for (const auto& [reason, count] : by_reason)
    html += fmt::format("{}{}: {}", html.empty() ? "" : "<br>", escaped(reason), count);
  return html;
}

std::string sensor_table(const Report& report) {
  std::string html =
      "<div class=\"table\"><table>\n<tr><th>sensor<th class=\"number\">rate<th class=\"number\">longest gap"
      "<th class=\"number\">used<th>dropped<th>also noticed\n";
  for (std::size_t index = 0; index < report.summary.sensors.size(); ++index) {
    const SensorCounts& counts = report.summary.sensors[index];
    const StreamFacts& stream = report.streams.at(index);
    const bool is_timed = stream.period_s > 0;
    html += fmt::format(
        "<tr><td>{}<td class=\"number\">{}<td class=\"number\">{}<td class=\"number\">{}<td>{}<td>{}\n",
        escaped(report.rig.sensors.at(index).name),
        is_timed ? fmt::format("{:.1f} Hz", 1 / stream.period_s) : "",
        is_timed ? fmt::format("{:.3f} s", stream.longest_gap_s) : "", counts.used,
        count_lines(counts.dropped), count_lines(counts.noticed));
  }
  return html + "</table></div>\n";
}

std::string learnt_table(const Learnt& learnt) {
  if (learnt.empty()) return "<p class=\"hint\">This rig has nothing to learn.</p>";
  std::string html =
      "<details><summary>All values at the end</summary><div class=\"table\"><table>\n"
      "<tr><th>name<th class=\"number\">value<th class=\"number\">sigma\n";
  for (const auto& [name, estimate] : learnt) {
    html += fmt::format("<tr><td>{}<td class=\"number\">{:.5f}<td class=\"number\">{:.5f}\n", escaped(name),
                        estimate.value, estimate.sigma);
  }
  return html + "</table></div></details>";
}

/// In one line.
std::string timing_table(const Report& report) {
  const double run_s = report.points.empty()
                           ? 0
                           : seconds_between(report.points.front().time_ns, report.points.back().time_ns);
  const std::string& note = report.summary.backend_note;
  std::string html = fmt::format("<p>{:.2f} s for {} of data, on the {} back end{}.</p><table>",
                                 report.total_s, duration_text(run_s), escaped(report.summary.backend),
                                 note.empty() ? "" : " (" + escaped(note) + ")");
  double longest_s = 1e-9;
  for (const Stage& stage : report.stages) longest_s = std::max(longest_s, stage.seconds);
  for (const Stage& stage : report.stages) {
    html += fmt::format(
        "<tr><td>{}<td class=\"number\">{:.3f} s<td class=\"bar\"><div style=\"width:{:.1f}%\"></div>",
        escaped(stage.name), stage.seconds, 100 * stage.seconds / longest_s);
  }
  return html + "</table>";
}

}  // namespace

std::string report_html(const Report& report) {
  const std::string plots = "<div class=\"plots\"></div>";
  constexpr std::size_t kMostBytes = 5'000'000;
  std::string html = kHead;
  html.reserve(kMostBytes);
  html += fmt::format(
      "<title>Treadlight: {0}</title>\n<style>\n{1}</style>\n</head>\n<body>\n"
      "<header><b>Treadlight</b> <span>{0}</span></header>\n",
      escaped(report.title), kPageStyle);
  html += verdict_section(report);
  if (report.points.size() > 1) {
    html += section("path", "Path", kHint + plots);
    html += section("speed", "Speed by sensor", plots);
    html += section("error", "Error against 3 sigma", plots);
  }
  html += section("learnt", "Learnt values", plots + learnt_table(report.summary.learnt));
  html += section("health", "Sensor health", plots + sensor_table(report));
  if (!report.frames.empty()) {
    html +=
        section("frames", "Sample frames",
                "<p class=\"hint\">Each line runs from a place in the key frame to the dot where it is now. "
                "<span class=\"agreed\">Green</span> agreed with the motion that was found, and "
                "<span class=\"refused\">red</span> did not. Click a frame to enlarge it.</p>" +
                    plots);
  }
  html += section("timing", "Time per stage", timing_table(report));
  if (report.points.size() > 1) {
    html += fmt::format("<footer>Times count from {} s on the log's clock.</footer>\n",
                        format_time(report.points.front().time_ns));
    html += "<script id=\"data\" type=\"application/json\">";
    append_page_data(report, html);
    html += "</script>\n";
    html += fmt::format("<script>\n\"use strict\";\n{}</script>\n", kPageScript);
  }
  html += "</body>\n</html>\n";
  return html;
}

}  // namespace treadlight
