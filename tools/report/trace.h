#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "treadlight/state.h"

namespace treadlight {

/// A pose seen from above.
struct Waypoint {
  std::int64_t time_ns = 0;
  double x_m = 0;
  double y_m = 0;
  double yaw_rad = 0;
};

Waypoint waypoint_of(std::int64_t time_ns, const Vector3& position_m, const Quaternion& orientation);

/// The run at one moment. Amounts are totals since the start, so leaving a point out loses none of them.
struct TracePoint {
  Waypoint estimate;
  double path_m = 0;
  double sigma_m = 0;  ///< along the longer axis of the position's error ellipse
  double slip_integral_s = 0;
  double slipping_s = 0;
  double degraded_s = 0;
  double lost_s = 0;
  std::optional<Waypoint> wheels;  ///< the latest pose from the wheels alone
  double wheels_path_m = 0;
  std::optional<Waypoint> truth;
};

/// A run of any length, thinned to a bounded number of evenly spaced points.
class Trace {
 public:
  static constexpr std::size_t kMaxPoints = 2048;

  void add_state(const State& state);
  void add_wheels_alone(const Waypoint& pose);

  /// Call once, after the last state. `next` gives finite true poses in order of time, in any frame with z
  /// up, then nothing. They are moved so that the first one within the run lies on the estimate.
  void add_truth(const std::function<std::optional<Waypoint>()>& next);

  /// The first and the latest state are always among them.
  const std::vector<TracePoint>& points() const { return points_; }

 private:
  void thin();

  std::vector<TracePoint> points_;
  TracePoint latest_;
  Waypoint milestone_;
  double milestone_path_m_ = 0;
  std::int64_t period_ns_ = 50'000'000;
};

}  // namespace treadlight
