#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/rig/column_names.h"
#include "tools/inspect/rig_draft.h"

namespace treadlight {

/// The first minutes of some of a stream's columns: the rows in which all are finite, at increasing times.
struct Excerpt {
  std::vector<double> times_s;
  std::vector<std::vector<double>> columns;

  bool empty() const { return times_s.size() < 2; }
};

/// Empty if the stream lacks one of the columns.
Excerpt read_excerpt(const RigDraft& draft, const Candidate& candidate, const ColumnNames& names,
                     WheelQuantity wheel_reading = WheelQuantity::position);

double mean_of(const std::vector<double>& values);

/// The size that all but a hundredth of the values stay within.
double usual_peak(std::vector<double> values);

}  // namespace treadlight
