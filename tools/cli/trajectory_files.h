#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "tools/cli/output_file.h"
#include "treadlight/state.h"

namespace treadlight {

/// What the written trajectory amounts to.
struct TrajectoryTotals {
  std::int64_t poses = 0;
  double duration_s = 0;
  double distance_m = 0;
  double slip_s = 0;
  double degraded_s = 0;
  double lost_s = 0;
  State last;
};

/// Writes trajectory.tum and odometry.csv, a row in each for every time at which there is a state.
class TrajectoryFiles {
 public:
  TrajectoryFiles(OutputFile& tum, OutputFile& csv);

  /// Of states within one microsecond the last is written, since readers hold times in doubles.
  void add(const State& state);
  TrajectoryTotals finish();

 private:
  void write(const State& state);
  void add_to_totals(const State& state);

  OutputFile& tum_;
  OutputFile& csv_;
  std::optional<State> pending_;
  std::string row_;
  Vector3 milestone_m_{};
  TrajectoryTotals totals_;
};

/// Roll, pitch and yaw in radians, as in URDF.
Vector3 rpy_of(const Quaternion& q);

}  // namespace treadlight
