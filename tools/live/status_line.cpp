#include "tools/live/status_line.h"

#include <fmt/format.h>

#include <cmath>

#include "tools/cli/trajectory_files.h"

namespace treadlight {

// What matters most comes first, since a narrow terminal cuts the line.
std::string StatusLine::text(const std::optional<State>& state, double elapsed_s) {
  std::string line = fmt::format("{:.0f} s {} | slip {:.2f} | latency {:.1f} ms |", elapsed_s,
                                 state ? status_name(state->status) : "waiting", state ? state->slip : 0,
                                 tally_.take_longest_latency_ms());
  const std::vector<SensorTally> now = tally_.sensors();
  std::int64_t dropped = 0;
  for (std::size_t i = 0; i < now.size(); ++i) {
    const double rate_hz = static_cast<double>(now[i].arrived - before_[i].arrived) / (elapsed_s - before_s_);
    line += fmt::format(" {} {}", rig_.sensors[i].name,
                        now[i].is_away ? "gone" : fmt::format("{:.0f} Hz", rate_hz));
    for (const auto& reason : now[i].counts.dropped) dropped += reason.second;
  }
  before_ = now;
  before_s_ = elapsed_s;
  if (dropped > 0) line += fmt::format(" | {} dropped", dropped);
  if (!state) return line;
  return line + fmt::format(" | x {:.3f} y {:.3f} m, {:.1f} deg", state->position_m[0], state->position_m[1],
                            rpy_of(state->odom_from_body)[2] * 180 / M_PI);
}

}  // namespace treadlight
