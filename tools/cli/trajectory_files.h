#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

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
  /// Each call gets whole rows.
  using Write = std::function<void(std::string_view)>;
  /// Sees each state that gets a row, for outputs in other formats.
  using Follower = std::function<void(const State&)>;

  TrajectoryFiles(Write tum, Write csv, Follower follower = {});
  TrajectoryFiles(OutputFile& tum, OutputFile& csv, Follower follower = {});

  /// Of states within one microsecond the last is written, since readers hold times in doubles.
  void add(const State& state);
  const TrajectoryTotals& totals() const { return totals_; }  ///< so far
  TrajectoryTotals finish();

 private:
  void write(const State& state);
  void add_to_totals(const State& state);

  Write tum_;
  Write csv_;
  Follower follower_;
  std::optional<State> pending_;
  std::string row_;
  Vector3 milestone_m_{};
  TrajectoryTotals totals_;
};

const char* status_name(Status status);

/// Roll, pitch and yaw in radians, as in URDF.
Vector3 rpy_of(const Quaternion& q);

}  // namespace treadlight
