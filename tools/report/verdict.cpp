#include "tools/report/verdict.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fusion/nanoseconds.h"
#include "tools/report/report.h"

namespace treadlight {
namespace {

constexpr double kTruthNoiseM = 0.005;  // no truth is exact, and the bound starts at zero
constexpr double kShortestJudgedM = 1;
constexpr double kLeastNotedS = 0.05;

/// Past the first a run gets `caution`, and past the second `bad`.
struct Limits {
  double caution;
  double bad;
};
constexpr Limits kLostShare{0.005, 0.1};
constexpr Limits kOutsideShare{0.1, 0.5};
constexpr Limits kErrorShare{0.02, 0.1};
constexpr Limits kBoundShare{0.15, 1};
constexpr Limits kDroppedShare{0.05, 0.5};

double distance_m(const Waypoint& a, const Waypoint& b) { return std::hypot(a.x_m - b.x_m, a.y_m - b.y_m); }

/// Along the longer axis of the position's error ellipse.
double bound_m(const TracePoint& point) {
  const double mean = (point.var_x_m2 + point.var_y_m2) / 2;
  return 3 * std::sqrt(std::max(mean + std::hypot(point.var_x_m2 - mean, point.cov_xy_m2), 0.0));
}

bool is_inside(double error_m, double variance_m2) {
  return error_m * error_m <= 9 * variance_m2 + kTruthNoiseM * kTruthNoiseM;
}

std::string percent_text(double share) {
  return fmt::format("{:.{}f} %", 100 * share, share < 0.01 ? 2 : share < 0.1 ? 1 : 0);
}

std::string of_path(double length_m, double path_m) {
  return path_m < kShortestJudgedM ? "" : percent_text(length_m / path_m) + " of the path";
}

void weigh(Verdict& verdict, double share, Limits limits, std::string reason) {
  if (!(share > limits.caution)) return;
  verdict.grade = std::max(verdict.grade, share > limits.bad ? Grade::bad : Grade::caution);
  verdict.reasons.push_back(std::move(reason));
}

void judge_by_truth(Verdict& verdict, const TruthErrors& errors) {
  verdict.headline = to_text(errors);
  verdict.figures.push_back({"Error at the end", length_text(errors.end_m),
                             fmt::format("and {:.2f}° in heading", errors.end_rad * 180 / M_PI)});
  verdict.figures.push_back(
      {"Largest error", length_text(errors.worst_m), of_path(errors.worst_m, errors.path_m)});
  verdict.figures.push_back(
      {"Within 3 sigma", fmt::format("{:.0f} %", 100 * errors.inside_share), "of the time"});
  weigh(verdict, errors.worst_m / std::max(errors.path_m, kShortestJudgedM), kErrorShare,
        fmt::format("The error reached {} on a path of {}.", length_text(errors.worst_m),
                    length_text(errors.path_m)));
  weigh(verdict, 1 - errors.inside_share, kOutsideShare,
        fmt::format("The truth lay outside the 3 sigma bound for {} of the time.",
                    percent_text(1 - errors.inside_share)));
}

void judge_by_bound(Verdict& verdict, const TracePoint& end) {
  verdict.headline = fmt::format("Travelled {}. The end is known to within {} (3 sigma).",
                                 length_text(end.path_m), length_text(bound_m(end)));
  verdict.figures.push_back(
      {"Bound at the end", length_text(bound_m(end)), of_path(bound_m(end), end.path_m)});
  verdict.figures.push_back(
      {"Heading bound", fmt::format("{:.2f}°", 3 * std::sqrt(std::max(end.var_yaw_rad2, 0.0)) * 180 / M_PI),
       "3 sigma"});
  weigh(verdict, bound_m(end) / std::max(end.path_m, kShortestJudgedM), kBoundShare,
        "The position is poorly known for so short a path.");
}

void judge_sensors(Verdict& verdict, const Report& report) {
  for (std::size_t index = 0; index < report.summary.sensors.size(); ++index) {
    const SensorCounts& counts = report.summary.sensors[index];
    const std::string& name = report.rig.sensors.at(index).name;
    double dropped = 0;
    for (const auto& reason : counts.dropped) dropped += reason.second;
    const double share = counts.used == 0 ? 1 : dropped / (dropped + counts.used);
    weigh(verdict, share, kDroppedShare,
          counts.used == 0 ? name + " gave no usable sample."
                           : fmt::format("{} lost {} of its samples.", name, percent_text(share)));
  }
}

}  // namespace

std::optional<TruthErrors> truth_errors(const std::vector<TracePoint>& points) {
  TruthErrors errors;
  double first_path_m = 0;
  double count = 0;
  for (const TracePoint& point : points) {
    if (!point.truth) continue;
    const Waypoint& truth = *point.truth;
    if (count++ == 0) first_path_m = point.path_m;
    errors.path_m = point.path_m - first_path_m;
    errors.end_m = distance_m(point.estimate, truth);
    errors.end_rad = std::abs(std::remainder(point.estimate.yaw_rad - truth.yaw_rad, 2 * M_PI));
    errors.worst_m = std::max(errors.worst_m, errors.end_m);
    errors.inside_share += is_inside(point.estimate.x_m - truth.x_m, point.var_x_m2) &&
                           is_inside(point.estimate.y_m - truth.y_m, point.var_y_m2);
    if (point.wheels) errors.wheels_end_m = distance_m(*point.wheels, truth);
  }
  if (count == 0) return std::nullopt;
  errors.inside_share /= count;
  return errors;
}

std::string to_text(const TruthErrors& errors) {
  const std::string text =
      fmt::format("Ended {} from the truth after {}.", length_text(errors.end_m), length_text(errors.path_m));
  return errors.wheels_end_m ? text + " Wheels alone ended " + length_text(*errors.wheels_end_m) + " from it."
                             : text;
}

Verdict judge(const Report& report) {
  if (report.points.empty()) return {Grade::bad, "No sample gave a pose.", {}, {}};
  const TracePoint& end = report.points.back();
  const double duration_s = seconds_between(report.points.front().time_ns, end.time_ns);
  Verdict verdict;
  verdict.figures.push_back({"Travelled", length_text(end.path_m), "in " + duration_text(duration_s)});
  if (const auto errors = truth_errors(report.points)) {
    judge_by_truth(verdict, *errors);
  } else {
    judge_by_bound(verdict, end);
  }
  const auto add_time = [&](const char* label, double seconds) {
    if (seconds >= kLeastNotedS)
      verdict.figures.push_back(
          {label, duration_text(seconds), percent_text(seconds / duration_s) + " of the run"});
  };
  add_time("Wheels slipped", end.slipping_s);
  add_time("Lost", end.lost_s);
  weigh(verdict, end.lost_s / duration_s, kLostShare,
        fmt::format("Nothing measured the travel for {}.", duration_text(end.lost_s)));
  judge_sensors(verdict, report);
  if (report.has_fault) verdict.grade = Grade::bad;
  if (!report.warnings.empty()) verdict.grade = std::max(verdict.grade, Grade::caution);
  return verdict;
}

std::string length_text(double length_m) {
  if (length_m < 0.9995) return fmt::format("{:.0f} mm", length_m * 1000);
  return length_m < 999.5 ? fmt::format("{:.3g} m", length_m) : fmt::format("{:.1f} km", length_m / 1000);
}

std::string duration_text(double duration_s) {
  return duration_s < 600 ? fmt::format("{:.1f} s", duration_s) : fmt::format("{:.0f} min", duration_s / 60);
}

}  // namespace treadlight
