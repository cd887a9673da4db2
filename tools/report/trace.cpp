#include "tools/report/trace.h"

#include <algorithm>
#include <cmath>

#include "fusion/nanoseconds.h"

namespace treadlight {
namespace {

constexpr double kSlipping = 0.5;
constexpr double kLongestTruthGapS = 15;
constexpr double kMilestoneM = 0.02;
constexpr std::int64_t kFirstPeriodNs = 50'000'000;

/// Fewer for a rig of many sensors, so that the page's size has one bound.
std::size_t most_points(const Rig& rig) {
  return 4096 * 12 / (8 + std::max<std::size_t>(rig.sensors.size(), 4));
}

void add_to(TwistTotals& totals, std::size_t direction, double amount, double interval_s) {
  totals.amounts[direction] += amount;
  totals.measured_s[direction] += interval_s;
}

Waypoint between(const Waypoint& a, const Waypoint& b, std::int64_t time_ns) {
  if (b.time_ns == a.time_ns) return b;
  const double share = static_cast<double>(time_ns - a.time_ns) / (b.time_ns - a.time_ns);
  return {time_ns, a.x_m + share * (b.x_m - a.x_m), a.y_m + share * (b.y_m - a.y_m),
          a.yaw_rad + share * std::remainder(b.yaw_rad - a.yaw_rad, 2 * M_PI)};
}

/// `pose` under the rigid motion that takes `from` to `to`.
Waypoint carried(const Waypoint& pose, const Waypoint& from, const Waypoint& to) {
  const double turn_rad = to.yaw_rad - from.yaw_rad;
  const double x_m = pose.x_m - from.x_m;
  const double y_m = pose.y_m - from.y_m;
  return {pose.time_ns, to.x_m + x_m * std::cos(turn_rad) - y_m * std::sin(turn_rad),
          to.y_m + x_m * std::sin(turn_rad) + y_m * std::cos(turn_rad), pose.yaw_rad + turn_rad};
}

template <class Point>
void end_with(std::vector<Point>& points, const Point& last) {
  // A last point close to the one before would make for a noisy speed.
  if (points.size() > 1) points.pop_back();
  if (last.time_ns > points.back().time_ns) points.push_back(last);
}

}  // namespace

Waypoint waypoint_of(std::int64_t time_ns, const Vector3& position_m, const Quaternion& orientation) {
  const auto [x, y, z, w] = orientation;
  return {time_ns, position_m[0], position_m[1],
          std::atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)};
}

Trace::Trace(const Rig& rig)
    : rig_(rig), points_(most_points(rig), kFirstPeriodNs), latest_by_sensor_(rig.sensors.size()) {
  sensor_points_.reserve(rig.sensors.size());
  while (sensor_points_.size() < rig.sensors.size())
    sensor_points_.emplace_back(most_points(rig), kFirstPeriodNs);
}

void Trace::add_state(const State& state) {
  const bool is_first = points().empty();
  const double step_s = is_first ? 0 : seconds_between(latest_.time_ns, state.time_ns);
  const Waypoint pose = waypoint_of(state.time_ns, state.position_m, state.odom_from_body);
  if (is_first) milestone_ = pose;
  // Summed at every state, the small corrections to the pose would count as travel.
  const double since_milestone_m = std::hypot(pose.x_m - milestone_.x_m, pose.y_m - milestone_.y_m);
  latest_.path_m = milestone_path_m_ + since_milestone_m;
  if (since_milestone_m >= kMilestoneM) {
    milestone_ = pose;
    milestone_path_m_ = latest_.path_m;
  }
  latest_.time_ns = state.time_ns;
  latest_.estimate = pose;
  latest_.var_x_m2 = state.pose_covariance[0];
  latest_.cov_xy_m2 = state.pose_covariance[1];
  latest_.var_y_m2 = state.pose_covariance[7];
  latest_.var_yaw_rad2 = state.pose_covariance[35];
  latest_.slip_integral_s += state.slip * step_s;
  if (state.slip > kSlipping) latest_.slipping_s += step_s;
  if (state.status == Status::degraded) latest_.degraded_s += step_s;
  if (state.status == Status::lost) latest_.lost_s += step_s;
  turn_rate_rad_s_ = state.rate_rad_s[2];
  const Vector3 twist{state.velocity_m_s[0], state.velocity_m_s[1], turn_rate_rad_s_};
  for (std::size_t direction = 0; direction < twist.size(); ++direction)
    add_to(latest_.twist, direction, twist[direction] * step_s, step_s);
  if (!points_.is_due(state.time_ns)) return;
  points_.add(latest_);
  for (std::size_t sensor = 0; sensor < sensor_points_.size(); ++sensor)
    sensor_points_[sensor].add({state.time_ns, latest_by_sensor_[sensor]});
}

void Trace::add_step(const SensorStep& step) {
  const double interval_s = seconds_between(step.from_ns, step.to_ns);
  const BodyTravel& travel = step.travel;
  const Vector3 place_m = place_of_steps_m(rig_.sensors[step.sensor]);
  const double turn_rad = travel.turn_rad.value_or(turn_rate_rad_s_ * interval_s);
  TwistTotals& totals = latest_by_sensor_[step.sensor];
  if (travel.forward_m) add_to(totals, 0, *travel.forward_m + turn_rad * place_m[1], interval_s);
  if (travel.left_m) add_to(totals, 1, *travel.left_m - turn_rad * place_m[0], interval_s);
  if (travel.turn_rad) add_to(totals, 2, turn_rad, interval_s);
}

void Trace::add_wheels_alone(const Waypoint& pose) {
  if (std::isfinite(pose.x_m + pose.y_m)) latest_.wheels = pose;
}

void Trace::finish(const std::function<std::optional<Waypoint>()>& next_truth) {
  std::vector<TracePoint>& points = points_.items();
  if (points.empty()) return;
  end_with(points, latest_);
  for (std::size_t sensor = 0; sensor < sensor_points_.size(); ++sensor)
    end_with(sensor_points_[sensor].items(), {latest_.time_ns, latest_by_sensor_[sensor]});

  std::optional<Waypoint> after = next_truth();
  Waypoint before = after.value_or(Waypoint());
  for (auto point = points.begin(); after && point != points.end(); after = next_truth()) {
    const bool is_gap = seconds_between(before.time_ns, after->time_ns) > kLongestTruthGapS;
    for (; point != points.end() && point->time_ns <= after->time_ns; ++point) {
      if (point->time_ns >= before.time_ns && (!is_gap || point->time_ns == after->time_ns))
        point->truth = between(before, *after, point->time_ns);
    }
    before = *after;
  }

  const auto first =
      std::find_if(points.begin(), points.end(), [](const TracePoint& p) { return p.truth.has_value(); });
  if (first == points.end()) return;
  const Waypoint first_truth = *first->truth;
  for (TracePoint& traced : points) {
    if (traced.truth) traced.truth = carried(*traced.truth, first_truth, first->estimate);
  }
}

}  // namespace treadlight
