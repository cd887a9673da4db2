#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/report/trace.h"

namespace treadlight {

/// Over the part of the run that has a truth.
struct TruthErrors {
  double path_m = 0;
  double end_m = 0;
  double end_rad = 0;
  double worst_m = 0;
  double inside_share = 0;  ///< of the points whose errors in x and y are both within 3 sigma
  std::optional<double> wheels_end_m;
};

std::optional<TruthErrors> truth_errors(const std::vector<TracePoint>& points);

/// A sentence or two.
std::string to_text(const TruthErrors& errors);

enum class Grade { good, caution, bad };

struct KeyFigure {
  std::string label;
  std::string value;
  std::string note;
};

/// All of it is plain text.
struct Verdict {
  Grade grade = Grade::good;
  std::string headline;
  std::vector<std::string> reasons;  ///< for a grade other than good
  std::vector<KeyFigure> figures;
};

struct Report;
Verdict judge(const Report& report);

std::string length_text(double length_m);
std::string duration_text(double duration_s);

}  // namespace treadlight
