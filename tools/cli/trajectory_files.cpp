#include "tools/cli/trajectory_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "text/numbers.h"

namespace treadlight {
namespace {

constexpr std::int64_t kMinStepNs = 1000;
constexpr int kTimeDecimals = 9;
constexpr int kDecimals = 6;  // micrometres and microradians
constexpr int kQuaternionDecimals = 9;
constexpr int kSlipDecimals = 3;
// Distance is summed over steps of this length, so that the noise of a resting pose adds none.
constexpr double kMilestoneM = 0.02;

void append_each(std::initializer_list<double> values, int decimals, char separator, std::string& row) {
  for (const double value : values) {
    row += separator;
    append_rounded(value, decimals, row);
  }
}

double distance_m(const Vector3& a, const Vector3& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

}  // namespace

const char* status_name(Status status) {
  return status == Status::ok ? "ok" : status == Status::degraded ? "degraded" : "lost";
}

Vector3 rpy_of(const Quaternion& q) {
  return {std::atan2(2 * (q.w * q.x + q.y * q.z), 1 - 2 * (q.x * q.x + q.y * q.y)),
          std::asin(std::clamp(2 * (q.w * q.y - q.z * q.x), -1.0, 1.0)),
          std::atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))};
}

TrajectoryFiles::TrajectoryFiles(OutputFile& tum, OutputFile& csv, Follower follower)
    : TrajectoryFiles([&tum](std::string_view rows) { tum.write(rows); },
                      [&csv](std::string_view rows) { csv.write(rows); }, std::move(follower)) {}

TrajectoryFiles::TrajectoryFiles(Write tum, Write csv, Follower follower)
    : tum_(std::move(tum)), csv_(std::move(csv)), follower_(std::move(follower)) {
  csv_("t,x,y,z,roll,pitch,yaw,vx,vy,vz,wx,wy,wz,var_x,cov_xy,var_y,var_yaw,slip,status\n");
}

void TrajectoryFiles::add(const State& state) {
  if (pending_ && state.time_ns < pending_->time_ns) return;
  if (pending_ && state.time_ns - pending_->time_ns >= kMinStepNs) write(*pending_);
  pending_ = state;
}

TrajectoryTotals TrajectoryFiles::finish() {
  if (pending_) write(*pending_);
  pending_.reset();
  totals_.distance_m += distance_m(totals_.last.position_m, milestone_m_);
  milestone_m_ = totals_.last.position_m;
  return totals_;
}

void TrajectoryFiles::write(const State& state) {
  const auto [x, y, z] = state.position_m;
  const Quaternion& q = state.odom_from_body;
  row_.clear();
  append_fixed(state.time_ns, kTimeDecimals, row_);
  append_each({x, y, z}, kDecimals, ' ', row_);
  const std::size_t shared_length = row_.size();
  append_each({q.x, q.y, q.z, q.w}, kQuaternionDecimals, ' ', row_);
  tum_(row_ += '\n');

  row_.resize(shared_length);
  std::replace(row_.begin(), row_.end(), ' ', ',');
  for (const Vector3& v : {rpy_of(q), state.velocity_m_s, state.rate_rad_s})
    append_each({v[0], v[1], v[2]}, kDecimals, ',', row_);
  // Variances span many powers of ten. The shortest text of a float keeps seven digits of each.
  for (const int index : {0, 1, 7, 35}) {
    fmt::format_to(std::back_inserter(row_), ",{}",
                   static_cast<float>(std::clamp(state.pose_covariance[index], -1e38, 1e38)));
  }
  append_each({state.slip}, kSlipDecimals, ',', row_);
  csv_(row_.append(",").append(status_name(state.status)).append("\n"));
  add_to_totals(state);
  if (follower_) follower_(state);
}

void TrajectoryFiles::add_to_totals(const State& state) {
  const double step_s =
      totals_.poses++ == 0 ? 0 : static_cast<double>(state.time_ns - totals_.last.time_ns) * 1e-9;
  totals_.duration_s += step_s;
  if (state.slip > 0.5) totals_.slip_s += step_s;
  if (state.status == Status::degraded) totals_.degraded_s += step_s;
  if (state.status == Status::lost) totals_.lost_s += step_s;
  if (const double step_m = distance_m(state.position_m, milestone_m_); step_m >= kMilestoneM) {
    totals_.distance_m += step_m;
    milestone_m_ = state.position_m;
  }
  totals_.last = state;
}

}  // namespace treadlight
