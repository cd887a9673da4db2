#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "tools/report/sensor_steps.h"
#include "tools/report/thinned.h"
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

/// Forward, left and turn: the sum of each since the start, and the time for which each was measured.
struct TwistTotals {
  std::array<double, 3> amounts{};
  std::array<double, 3> measured_s{};
};

/// The run at one moment. Amounts are totals since the start, so leaving a point out loses none of them.
struct TracePoint {
  std::int64_t time_ns = 0;
  Waypoint estimate;
  double path_m = 0;
  double var_x_m2 = 0;
  double cov_xy_m2 = 0;
  double var_y_m2 = 0;
  double var_yaw_rad2 = 0;
  double slip_integral_s = 0;
  double slipping_s = 0;
  double degraded_s = 0;
  double lost_s = 0;
  TwistTotals twist;
  std::optional<Waypoint> wheels;  ///< the latest pose from the wheels alone
  std::optional<Waypoint> truth;
};

/// What one sensor had measured by a moment, at the body's origin.
struct SensorPoint {
  std::int64_t time_ns = 0;
  TwistTotals twist;
};

/// A run of any length, thinned to a bounded number of evenly spaced points.
class Trace {
 public:
  /// The rig must outlive this.
  explicit Trace(const Rig& rig);

  void add_state(const State& state);
  void add_step(const SensorStep& step);
  void add_wheels_alone(const Waypoint& pose);

  /// Call once, after the last state. `next_truth` gives finite true poses in order of time, in any frame
  /// with z up, then nothing. They are moved so that the first one within the run lies on the estimate.
  void finish(const std::function<std::optional<Waypoint>()>& next_truth);

  /// The first state is among them, and after finish() the last.
  const std::vector<TracePoint>& points() const { return points_.items(); }
  /// For each of the rig's sensors, a point beside each of those.
  const std::vector<Thinned<SensorPoint>>& sensor_points() const { return sensor_points_; }
  std::int64_t latest_ns() const { return latest_.time_ns; }

 private:
  const Rig& rig_;
  Thinned<TracePoint> points_;
  std::vector<Thinned<SensorPoint>> sensor_points_;
  TracePoint latest_;
  std::vector<TwistTotals> latest_by_sensor_;
  double turn_rate_rad_s_ = 0;
  Waypoint milestone_;
  double milestone_path_m_ = 0;
};

}  // namespace treadlight
