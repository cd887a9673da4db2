#include "tools/cli/run_summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/words.h"

namespace treadlight {
namespace {

constexpr double kDegPerRad = 57.29577951308232;

std::string trajectory_text(const TrajectoryTotals& totals) {
  const State& last = totals.last;
  std::string text = fmt::format(
      "Travelled {:.2f} m in {:.1f} s, to x {:.3f} m, y {:.3f} m (sigma {:.3f} m), heading {:.1f} deg\n",
      totals.distance_m, totals.duration_s, last.position_m[0], last.position_m[1],
      std::sqrt(last.pose_covariance[0] + last.pose_covariance[7]),
      rpy_of(last.odom_from_body)[2] * kDegPerRad);
  for (const auto& [seconds, what] :
       {std::pair(totals.slip_s, "wheels slipped"), std::pair(totals.degraded_s, "status was degraded"),
        std::pair(totals.lost_s, "status was lost")}) {
    if (seconds >= 0.05) text += fmt::format("  {} for {:.1f} s\n", what, seconds);
  }
  return text;
}

}  // namespace

std::string counts_text(const std::map<std::string, std::int64_t>& by_reason) {
  std::string text;
  for (const auto& [reason, count] : by_reason)
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, reason);
  return text;
}

std::string summary_text(const RunSummary& summary) {
  std::string text = trajectory_text(summary.trajectory);
  std::size_t width = 0;
  for (const std::string& name : summary.sensor_names) width = std::max(width, name.size());
  for (std::size_t i = 0; i < summary.sensor_names.size(); ++i) {
    const SensorCounts& counts = summary.odometer.sensors[i];
    text += fmt::format("  {:<{}} {:>7} used", printable(summary.sensor_names[i]), width, counts.used);
    if (!counts.dropped.empty()) text += "; dropped " + counts_text(counts.dropped);
    if (!counts.noticed.empty()) text += "; noticed " + counts_text(counts.noticed);
    text += '\n';
  }
  if (!summary.against_truth.empty()) text += summary.against_truth + '\n';
  const std::string& note = summary.odometer.backend_note;
  return text + fmt::format("Took {:.2f} s on the {} back end{}\n", summary.times.total_s,
                            summary.odometer.backend, note.empty() ? "" : " (" + note + ")");
}

}  // namespace treadlight
