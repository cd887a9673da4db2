#pragma once

// What the report shows of a trace. The figures take at least one point.

#include <optional>
#include <string>
#include <vector>

#include "tools/report/plot.h"
#include "tools/report/trace.h"

namespace treadlight {

/// Distances from the truth, at the last moment for which there is one.
struct EndErrors {
  double path_m = 0;  ///< travelled while there was a truth
  double estimate_m = 0;
  std::optional<double> wheels_m;
};

std::optional<EndErrors> end_errors(const std::vector<TracePoint>& points);

std::string to_text(const EndErrors& errors);

/// Three digits or fewer, in mm, m or km.
std::string length_text(double length_m);

Plot path_figure(const std::vector<TracePoint>& points);
Plot speed_figure(const std::vector<TracePoint>& points);
Plot slip_figure(const std::vector<TracePoint>& points);
Plot error_figure(const std::vector<TracePoint>& points);

}  // namespace treadlight
