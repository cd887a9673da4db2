#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fusion/nanoseconds.h"
#include "tools/check/checks.h"

namespace treadlight {
namespace {

constexpr double kShortestGapS = 0.5;
constexpr double kGapPeriods = 6;
constexpr double kWidestLagS = 2;
constexpr double kLagStepS = 0.04;
constexpr std::int64_t kLagWindowNs = 200'000'000;

constexpr double kLagFaultS = 0.08;  // the estimator learns a camera's offset up to about this
constexpr double kSpeedLagFaultS =
    0.25;  // motor controllers smooth the speeds that they report, which delays them
constexpr double kLagNoteS = 0.015;

bool gives_speeds(const Sensor& sensor) {
  return sensor.type == SensorType::odometry ||
         (sensor.type == SensorType::wheels && sensor.wheels.reading == WheelQuantity::velocity);
}

std::string offset_text(const Sensor& sensor, double late_s) {
  return fmt::format("{:.3f}", sensor.source.time_offset_s - late_s);
}

/// The stream whose span most others share, so that the odd one out gets the blame; an IMU among equals.
std::size_t main_stream(const Rig& rig, const std::vector<StreamClock>& clocks) {
  const auto merit = [&](std::size_t index) {
    const StreamClock& clock = clocks[index];
    const auto alike = std::count_if(clocks.begin(), clocks.end(), [&](const StreamClock& other) {
      return std::abs(seconds_between(clock.first_ns(), other.first_ns())) < kWidestLagS;
    });
    const bool is_sane =
        clock.period_s() > 1e-4 && clock.period_s() < 2 && rig.sensors[index].type != SensorType::command;
    return std::make_tuple(is_sane, alike, rig.sensors[index].type == SensorType::imu, clock.count());
  };
  std::size_t best = 0;
  for (std::size_t index = 1; index < clocks.size(); ++index)
    best = merit(index) > merit(best) ? index : best;
  return best;
}

/// What makes the stream's stamps useless beside the main stream's.
std::optional<Finding> clock_fault(const Sensor& sensor, const StreamClock& clock, const Sensor& main_sensor,
                                   const StreamClock& main) {
  const auto fault = [&](const std::string& cause, const char* key, const std::string& value = {}) {
    return finding_on(sensor, Severity::fault, cause, key, value);
  };
  if (clock.count() + clock.strays() == 0) return fault("the log has no samples of it", "source");
  if (clock.strays() > 3 * clock.count())
    return fault("most of its stamps repeat or run backwards", "columns");
  if (clock.count() < 2 || sensor.type == SensorType::command) return std::nullopt;
  const bool outlasts = clock.covered_s() > 300 * main.covered_s();
  const bool is_slow = clock.period_s() > 2 && (outlasts || sensor.type != SensorType::camera);
  if (is_slow || clock.covered_s() / clock.count() < 1e-4) {
    return fault(fmt::format("its samples are {:.3g} s apart", clock.period_s()),
                 sensor.type == SensorType::camera ? "times" : "time_unit");
  }
  if (clock.steps_back() + main.steps_back() > 0) return std::nullopt;
  const double starts_late_s = seconds_between(main.first_ns(), clock.first_ns());
  const double ends_late_s = seconds_between(main.last_ns(), clock.last_ns());
  const bool is_apart = clock.first_ns() > main.last_ns() || clock.last_ns() < main.first_ns();
  const bool is_shifted = std::abs(starts_late_s) > kWidestLagS && std::abs(ends_late_s - starts_late_s) < 1;
  if (!is_apart && !is_shifted) return std::nullopt;
  return fault(fmt::format("its stamps start {:.1f} s {} those of {}, so it seems to be on another clock",
                           std::abs(starts_late_s), starts_late_s > 0 ? "after" : "before", main_sensor.name),
               "time_offset_s", offset_text(sensor, starts_late_s));
}

/// A gap that leaves a stream ending as much later than all the others was no gap.
std::optional<Finding> step_forward(const Sensor& sensor, const StreamClock& clock,
                                    const std::vector<StreamClock>& clocks) {
  std::int64_t others_end_ns = kNeverNs;
  for (const StreamClock& other : clocks) {
    if (&other != &clock && other.count() > 0) others_end_ns = std::max(others_end_ns, other.last_ns());
  }
  const StreamClock::Gap& gap = clock.longest_gap();
  const double overhang_s = seconds_between(others_end_ns, clock.last_ns());
  if (gap.length_s < std::max(kShortestGapS, kGapPeriods * clock.period_s()) ||
      std::abs(overhang_s - gap.length_s) > std::min(gap.length_s / 4, 1.0))
    return std::nullopt;
  return finding_on(sensor, Severity::fault,
                    fmt::format("its clock steps forward by {:.1f} s, {:.1f} s after its first sample",
                                gap.length_s, seconds_between(clock.first_ns(), gap.start_ns)),
                    "source");
}

void check_gaps(const Sensor& sensor, const StreamClock& clock, std::optional<std::int64_t> end_ns,
                Findings& findings) {
  const auto add = [&](const std::string& cause) {
    findings.push_back(finding_on(sensor, Severity::fault, cause, "source"));
  };
  const double gap_s = std::max(kShortestGapS, kGapPeriods * clock.period_s());
  const StreamClock::Gap& longest = clock.longest_gap();
  if (longest.length_s > gap_s) {
    const std::int64_t gaps = clock.intervals_longer_than(gap_s);
    add(fmt::format("a gap of {:.2f} s, {:.1f} s after its first sample{}", longest.length_s,
                    seconds_between(clock.first_ns(), longest.start_ns),
                    gaps > 1 ? fmt::format(", is the longest of {}", gaps) : ""));
  }
  const double silent_s = seconds_between(clock.last_ns(), end_ns.value_or(clock.last_ns()));
  if (silent_s > kWidestLagS + gap_s)
    add(fmt::format("it falls silent {:.1f} s before the log ends", silent_s));
  if (const int steps = clock.steps_back(); steps > 0) {
    add(fmt::format("its clock steps back {}", steps == 1 ? "once" : fmt::format("{} times", steps)));
  }
}

/// One minus the size of the correlation, since signs are settled later. 1 if `a` hardly changes.
double mismatch(const std::vector<RatePair>& pairs, Channel channel) {
  const auto signal = [&](const Channels& rates) {
    return channel == kTurn ? rates[kTurn] : std::abs(planar(rates));
  };
  double mean_a = 0;
  double mean_b = 0;
  for (const RatePair& pair : pairs) {
    mean_a += signal(pair.a) / pairs.size();
    mean_b += signal(pair.b) / pairs.size();
  }
  double aa = 0;
  double ab = 0;
  double bb = 0;
  for (const RatePair& pair : pairs) {
    const double a = signal(pair.a) - mean_a;
    const double b = signal(pair.b) - mean_b;
    aa += a * a;
    ab += a * b;
    bb += b * b;
  }
  const bool changes = pairs.size() >= 25 && aa > 10 * kTurningRadS * kTurningRadS && bb > 0;
  return changes ? 1 - std::abs(ab) / std::sqrt(aa * bb) : 1;
}

/// By how much b's stamps are later than a's, if the motion shows it clearly.
std::optional<double> lag_s(const Witness& a, const Witness& b, Channel channel) {
  const auto cost = [&](double lag) {
    return mismatch(paired_rates(a.motion, b.motion, kLagWindowNs, whole_ns(lag)), channel);
  };
  const double cost_now = cost(0);
  double best_s = 0;
  double best_cost = cost_now;
  const auto search = [&](double centre_s, double step_s, int steps) {
    for (int step = -steps; step <= steps; ++step) {
      const double tried = cost(centre_s + step * step_s);
      if (tried >= best_cost) continue;
      best_cost = tried;
      best_s = centre_s + step * step_s;
    }
  };
  search(0, kLagStepS, static_cast<int>(kWidestLagS / kLagStepS));
  search(best_s, 0.002, 12);
  if (best_cost > 0.1) return std::nullopt;
  return best_cost + 1e-4 < 0.5 * cost_now ? best_s : 0;
}

std::optional<double> lag_s(const Witness& a, const Witness& b) {
  const auto by_turning = a.has_turn && b.has_turn ? lag_s(a, b, kTurn) : std::nullopt;
  return !by_turning && a.has_travel && b.has_travel ? lag_s(a, b, kForward) : by_turning;
}

/// Reports the sensor, and moves all its accounts to the right time.
void report_lag(const Sensor& sensor, double late_s, const std::string& others, double fault_s,
                Witnesses& witnesses, Findings& findings) {
  if (std::abs(late_s) < kLagNoteS) return;
  findings.push_back(
      finding_on(sensor, std::abs(late_s) > fault_s ? Severity::fault : Severity::note,
                 fmt::format("its stamps are {:.0f} ms {} than those of {}", std::abs(late_s) * 1000,
                             late_s > 0 ? "later" : "earlier", others),
                 "time_offset_s", offset_text(sensor, late_s)));
  for (Witness& witness : witnesses) {
    if (witness.sensor != &sensor) continue;
    witness.motion.shift(-whole_ns(late_s));
    witness.parts.shift(-whole_ns(late_s));
  }
}

}  // namespace

void check_stamps(const Rig& rig, const std::vector<StreamClock>& clocks, Witnesses& witnesses,
                  Findings& findings) {
  if (clocks.empty()) return;
  const std::size_t main = main_stream(rig, clocks);
  std::vector<std::size_t> sound;
  std::int64_t end_ns = kNeverNs;
  bool stepped = false;
  for (std::size_t index = 0; index < clocks.size(); ++index) {
    const Sensor& sensor = rig.sensors[index];
    std::optional<Finding> fault = clock_fault(sensor, clocks[index], rig.sensors[main], clocks[main]);
    // A command holds until the next one, however long that takes.
    if (!fault && sensor.type == SensorType::command) continue;
    if (!fault) fault = step_forward(sensor, clocks[index], clocks);
    if (fault) {
      findings.push_back(*fault);
      for (Witness& witness : witnesses) {
        if (witness.sensor == &sensor) witness.dismiss();
      }
      continue;
    }
    sound.push_back(index);
    end_ns = std::max(end_ns, clocks[index].last_ns());
    stepped = stepped || clocks[index].steps_back() > 0;
  }
  for (const std::size_t index : sound) {
    check_gaps(rig.sensors[index], clocks[index], stepped ? std::nullopt : std::optional(end_ns), findings);
  }
}

void check_time_offsets(Witnesses& witnesses, Findings& findings) {
  const Witness* reference = nullptr;
  for (const Witness& witness : witnesses) {
    if (!reference && witness.is_drive() && witness.has_travel) reference = &witness;
    if (witness.is(SensorType::imu) && witness.has_turn) reference = &witness;
  }
  if (!reference) return;
  std::vector<std::pair<const Sensor*, double>> lags_s;
  for (const Witness& witness : witnesses) {
    if (witness.sensor == reference->sensor || (!lags_s.empty() && lags_s.back().first == witness.sensor))
      continue;
    if (const auto lag = lag_s(*reference, witness)) lags_s.emplace_back(witness.sensor, *lag);
  }
  const auto is_off = [&](const auto& lag) {
    return lag.second * lags_s[0].second > kLagFaultS * kLagFaultS;
  };
  if (lags_s.size() >= 2 && std::all_of(lags_s.begin(), lags_s.end(), is_off)) {
    double mean_s = 0;
    for (const auto& lag : lags_s) mean_s += lag.second / lags_s.size();
    report_lag(*reference->sensor, -mean_s, "the others", kLagFaultS, witnesses, findings);
    return;
  }
  // A slow reference may stamp the start, the middle or the end of its period. Faster ones are thinned
  // anyway.
  const Series& series = reference->motion;
  const double period_s =
      seconds_between(series.first_ns(), series.last_ns()) / std::max<std::size_t>(series.size(), 1);
  const double slack_s = period_s > 0.06 ? period_s / 2 : 0;
  for (const auto& [sensor, late_s] : lags_s) {
    const double fault_s = gives_speeds(*sensor) && late_s > 0 ? kSpeedLagFaultS : kLagFaultS;
    report_lag(*sensor, late_s, reference->sensor->name, fault_s + slack_s, witnesses, findings);
  }
}

}  // namespace treadlight
