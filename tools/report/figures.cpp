#include "tools/report/figures.h"

#include <fmt/format.h>

#include <cmath>
#include <functional>

namespace treadlight {
namespace {

// They stay apart for colour-blind readers too.
constexpr const char* kEstimateColour = "#0b62c4";
constexpr const char* kWheelsColour = "#c8401e";
constexpr const char* kTruthColour = "#aab2bb";
constexpr const char* kSlipColour = "#ffd666";
constexpr const char* kLostColour = "#7a3db8";

using MaybePoint = std::optional<PlotPoint>;
using Pick = std::function<MaybePoint(const TracePoint& before, const TracePoint& point)>;

double distance_m(const Waypoint& a, const Waypoint& b) { return std::hypot(a.x_m - b.x_m, a.y_m - b.y_m); }

double seconds_between(const Waypoint& a, const Waypoint& b) { return (b.time_ns - a.time_ns) * 1e-9; }

MaybePoint place(const std::optional<Waypoint>& pose) {
  return pose ? MaybePoint({pose->x_m, pose->y_m}) : std::nullopt;
}

/// Adds to `style` the points that `pick` gives, in a new piece after each break.
Curve traced(Curve style, const std::vector<TracePoint>& points, const Pick& pick) {
  bool joined = false;
  for (std::size_t index = 0; index < points.size(); ++index) {
    const MaybePoint picked = pick(points[index == 0 ? 0 : index - 1], points[index]);
    if (picked && !joined) style.pieces.emplace_back();
    if (picked) style.pieces.back().push_back(*picked);
    joined = picked.has_value();
  }
  return style;
}

Curve line(const std::string& label, const char* colour, double width_px, bool dashed = false) {
  return {label, colour, width_px, dashed, false, {}};
}

/// The rate at which a total grows, over the time since the start.
Pick rate_of(double TracePoint::*total, const Waypoint& start) {
  return [=](const TracePoint& before, const TracePoint& point) -> MaybePoint {
    const double step_s = seconds_between(before.estimate, point.estimate);
    if (step_s <= 0) return std::nullopt;
    return PlotPoint{seconds_between(start, point.estimate), std::abs(point.*total - before.*total) / step_s};
  };
}

Plot time_plot(const char* id, const char* title, const char* y_label, double least_span) {
  return {id, title, "time (s)", y_label, 880, 190, false, least_span, {}};
}

}  // namespace

std::optional<EndErrors> end_errors(const std::vector<TracePoint>& points) {
  std::optional<EndErrors> errors;
  double first_path_m = 0;
  for (const TracePoint& point : points) {
    if (!point.truth) continue;
    if (!errors) first_path_m = point.path_m;
    errors = {point.path_m - first_path_m, distance_m(point.estimate, *point.truth), std::nullopt};
    if (point.wheels) errors->wheels_m = distance_m(*point.wheels, *point.truth);
  }
  return errors;
}

std::string to_text(const EndErrors& errors) {
  const std::string text = fmt::format("Ended {} from the truth after {}.", length_text(errors.estimate_m),
                                       length_text(errors.path_m));
  return errors.wheels_m ? text + " Wheels alone ended " + length_text(*errors.wheels_m) + " from it." : text;
}

std::string length_text(double length_m) {
  if (length_m < 0.9995) return fmt::format("{:.0f} mm", length_m * 1000);
  return length_m < 999.5 ? fmt::format("{:.3g} m", length_m) : fmt::format("{:.1f} km", length_m / 1000);
}

Plot path_figure(const std::vector<TracePoint>& points) {
  Curve estimate = line("Treadlight", kEstimateColour, 2);
  Curve wheels = line("wheels alone", kWheelsColour, 2, true);
  Curve truth = line("truth", kTruthColour, 6);
  estimate.marks_end = wheels.marks_end = truth.marks_end = true;
  if (const auto errors = end_errors(points)) {
    estimate.label += ": ends " + length_text(errors->estimate_m) + " off";
    if (errors->wheels_m) wheels.label += ": " + length_text(*errors->wheels_m) + " off";
  }
  const Pick slipping = [](const TracePoint& before, const TracePoint& point) {
    const double half_step_s = seconds_between(before.estimate, point.estimate) / 2;
    return point.slipping_s - before.slipping_s > half_step_s ? place(point.estimate) : std::nullopt;
  };
  Plot plot{"path", "The path, seen from above", "x (m)", "y (m)", 880, 500, true, 0.2, {}};
  plot.curves = {
      traced(line("slip detected", kSlipColour, 16), points, slipping),
      traced(truth, points, [](const auto&, const TracePoint& point) { return place(point.truth); }),
      traced(wheels, points, [](const auto&, const TracePoint& point) { return place(point.wheels); }),
      traced(estimate, points, [](const auto&, const TracePoint& point) { return place(point.estimate); }),
  };
  return plot;
}

Plot speed_figure(const std::vector<TracePoint>& points) {
  const Waypoint start = points.front().estimate;
  Curve wheels = line("wheels alone", kWheelsColour, 1.5);
  for (std::size_t index = 1; index < points.size(); ++index) {
    const TracePoint& before = points[index - 1];
    const TracePoint& point = points[index];
    if (!before.wheels || !point.wheels || point.wheels->time_ns <= before.wheels->time_ns) continue;
    const double speed_m_s =
        (point.wheels_path_m - before.wheels_path_m) / seconds_between(*before.wheels, *point.wheels);
    wheels.pieces.resize(1);
    wheels.pieces[0].push_back({seconds_between(start, point.estimate), speed_m_s});
  }
  Plot plot = time_plot("speed", "Speed over the ground", "speed (m/s)", 0.1);
  plot.curves = {
      wheels, traced(line("Treadlight", kEstimateColour, 1.5), points, rate_of(&TracePoint::path_m, start))};
  return plot;
}

Plot slip_figure(const std::vector<TracePoint>& points) {
  Plot plot = time_plot("slip", "Slip and status", "0 to 1", 1);
  plot.height_px = 150;
  const auto add = [&](const Curve& style, double TracePoint::*total) {
    plot.curves.push_back(traced(style, points, rate_of(total, points.front().estimate)));
  };
  if (points.back().lost_s > 0) add(line("lost", kLostColour, 1.5), &TracePoint::lost_s);
  if (points.back().degraded_s > 0) add(line("degraded", kTruthColour, 1.5), &TracePoint::degraded_s);
  add(line("slip", "#c98a00", 2), &TracePoint::slip_integral_s);
  return plot;
}

Plot error_figure(const std::vector<TracePoint>& points) {
  const auto time_s = [&](const TracePoint& point) {
    return seconds_between(points.front().estimate, point.estimate);
  };
  const Pick bound = [&](const auto&, const TracePoint& point) {
    return PlotPoint{time_s(point), 3 * point.sigma_m};
  };
  const Pick error = [&](const auto&, const TracePoint& point) {
    return point.truth ? MaybePoint({time_s(point), distance_m(point.estimate, *point.truth)}) : std::nullopt;
  };
  Plot plot = time_plot("error", "Position error", "error (m)", 0.001);
  plot.curves = {traced(line("Treadlight's own bound (3 sigma)", kTruthColour, 1.5, true), points, bound),
                 traced(line("distance from the truth", kEstimateColour, 1.5), points, error)};
  return plot;
}

}  // namespace treadlight
