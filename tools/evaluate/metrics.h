#pragma once

// How far an estimate is from the truth. docs/evaluate.md defines each figure.

#include <cstddef>
#include <optional>
#include <vector>

#include "tools/evaluate/pose.h"

namespace treadlight {

enum class Alignment {
  rigid,  ///< the rotation and shift that fit best
  start,  ///< the first poses coincide
  none
};

struct EvaluationOptions {
  Alignment alignment = Alignment::rigid;
  bool planar = false;            ///< leave out height, roll and pitch
  bool has_times = true;          ///< false if the times only number the poses
  std::vector<double> lengths_m;  ///< for the relative error; empty for round ones that suit the path
};

struct Spread {
  double rmse = 0;
  double mean = 0;
  double median = 0;
  double max = 0;
};

/// Over every stretch of one length.
struct RelativeError {
  double length_m = 0;
  std::size_t stretches = 0;
  Spread position_m;
  Spread rotation_deg;
};

struct DriftRates {
  double distance_m_per_root_hour = 0;
  double heading_deg_per_root_hour = 0;
  double longest_span_s = 0;
};

struct Evaluation {
  std::size_t poses = 0;  ///< of the truth, that were compared
  double covered_share = 0;
  double duration_s = 0;
  double path_m = 0;
  Spread absolute_m;
  double end_m = 0;  ///< of the motion from the first pose to the last
  double end_deg = 0;
  std::vector<RelativeError> relative;  ///< without lengths that are longer than the path
  std::optional<DriftRates> drift;
};

/// The estimate is interpolated to the truth's times. Throws Error if they have fewer than two in common.
Evaluation evaluate(const Trajectory& estimate, const Trajectory& truth,
                    const EvaluationOptions& options = {});

}  // namespace treadlight
