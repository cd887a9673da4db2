#include "tools/report/trace.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr double kSlipping = 0.5;
constexpr double kMilestoneM = 0.02;

double major_sigma_m(const Covariance6& covariance) {
  const double mean = (covariance[0] + covariance[7]) / 2;
  return std::sqrt(std::max(mean + std::hypot((covariance[0] - covariance[7]) / 2, covariance[1]), 0.0));
}

Waypoint between(const Waypoint& a, const Waypoint& b, std::int64_t time_ns) {
  if (b.time_ns == a.time_ns) return b;
  const double share = static_cast<double>(time_ns - a.time_ns) / (b.time_ns - a.time_ns);
  return {time_ns, a.x_m + share * (b.x_m - a.x_m), a.y_m + share * (b.y_m - a.y_m),
          a.yaw_rad + share * std::remainder(b.yaw_rad - a.yaw_rad, 2 * M_PI)};
}

/// A localiser logs the origin until it has its first fix, and then leaps.
bool was_placeholder(const Waypoint& before, const Waypoint& after) {
  const double step_s = (after.time_ns - before.time_ns) * 1e-9;
  const bool leaps = std::hypot(after.x_m, after.y_m) > 60 * step_s || std::abs(after.yaw_rad) > 4 * step_s;
  return leaps && before.x_m == 0 && before.y_m == 0 && before.yaw_rad == 0;
}

/// `pose` under the rigid motion that takes `from` to `to`.
Waypoint carried(const Waypoint& pose, const Waypoint& from, const Waypoint& to) {
  const double turn_rad = to.yaw_rad - from.yaw_rad;
  const double x_m = pose.x_m - from.x_m;
  const double y_m = pose.y_m - from.y_m;
  return {pose.time_ns, to.x_m + x_m * std::cos(turn_rad) - y_m * std::sin(turn_rad),
          to.y_m + x_m * std::sin(turn_rad) + y_m * std::cos(turn_rad), pose.yaw_rad + turn_rad};
}

}  // namespace

Waypoint waypoint_of(std::int64_t time_ns, const Vector3& position_m, const Quaternion& orientation) {
  const auto [x, y, z, w] = orientation;
  return {time_ns, position_m[0], position_m[1],
          std::atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)};
}

void Trace::add_state(const State& state) {
  const double step_s = points_.empty() ? 0 : (state.time_ns - latest_.estimate.time_ns) * 1e-9;
  const Waypoint pose = waypoint_of(state.time_ns, state.position_m, state.odom_from_body);
  if (points_.empty()) milestone_ = pose;
  // Summed at every state, the small corrections to the pose would count as travel.
  const double since_milestone_m = std::hypot(pose.x_m - milestone_.x_m, pose.y_m - milestone_.y_m);
  latest_.path_m = milestone_path_m_ + since_milestone_m;
  if (since_milestone_m >= kMilestoneM) {
    milestone_ = pose;
    milestone_path_m_ = latest_.path_m;
  }
  latest_.estimate = pose;
  latest_.sigma_m = major_sigma_m(state.pose_covariance);
  latest_.slip_integral_s += state.slip * step_s;
  if (state.slip > kSlipping) latest_.slipping_s += step_s;
  if (state.status == Status::degraded) latest_.degraded_s += step_s;
  if (state.status == Status::lost) latest_.lost_s += step_s;

  // The last point follows the latest state until it is a period away from the one before.
  const std::size_t count = points_.size();
  if (count >= 2 && points_[count - 1].estimate.time_ns - points_[count - 2].estimate.time_ns < period_ns_) {
    points_.pop_back();
  }
  if (points_.size() == kMaxPoints) thin();
  points_.push_back(latest_);
}

void Trace::thin() {
  for (std::size_t index = 1; index < kMaxPoints / 2; ++index) points_[index] = points_[2 * index];
  points_.resize(kMaxPoints / 2);
  period_ns_ *= 2;
}

void Trace::add_wheels_alone(const Waypoint& pose) {
  if (!std::isfinite(pose.x_m + pose.y_m)) return;
  if (latest_.wheels) {
    latest_.wheels_path_m += std::hypot(pose.x_m - latest_.wheels->x_m, pose.y_m - latest_.wheels->y_m);
  }
  latest_.wheels = pose;
}

void Trace::add_truth(const std::function<std::optional<Waypoint>()>& next) {
  std::optional<Waypoint> after = next();
  Waypoint before = after.value_or(Waypoint());
  for (auto point = points_.begin(); after && point != points_.end(); after = next()) {
    if (was_placeholder(before, *after)) {
      before = *after;
      for (TracePoint& traced : points_) traced.truth.reset();
    }
    for (; point != points_.end() && point->estimate.time_ns <= after->time_ns; ++point) {
      if (point->estimate.time_ns >= before.time_ns)
        point->truth = between(before, *after, point->estimate.time_ns);
    }
    before = *after;
  }

  const auto first =
      std::find_if(points_.begin(), points_.end(), [](const TracePoint& p) { return p.truth.has_value(); });
  if (first == points_.end()) return;
  const Waypoint first_truth = *first->truth;
  for (TracePoint& traced : points_) {
    if (traced.truth) traced.truth = carried(*traced.truth, first_truth, first->estimate);
  }
}

}  // namespace treadlight
