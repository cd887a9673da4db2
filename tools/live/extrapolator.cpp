#include "tools/live/extrapolator.h"

#include <algorithm>
#include <cmath>

#include "capture/messages/transform.h"

namespace treadlight {
namespace {

constexpr double kTopRateRadS = 60;
constexpr std::size_t kMostRates = 4096;
// What the robot may have done that goes unmeasured here.
constexpr double kAccelerationSigmaMS2 = 2;

Vector3 scaled(const Vector3& v, double factor) { return {v[0] * factor, v[1] * factor, v[2] * factor}; }

Quaternion quaternion_from_turn(const Vector3& turn_rad) {
  const double angle_rad = std::hypot(turn_rad[0], turn_rad[1], turn_rad[2]);
  const Vector3 axis = scaled(turn_rad, angle_rad < 1e-8 ? 0.5 : std::sin(angle_rad / 2) / angle_rad);
  return {axis[0], axis[1], axis[2], std::cos(angle_rad / 2)};
}

void advance(State& state, std::int64_t to_ns) {
  const double step_s = static_cast<double>(to_ns - state.time_ns) * 1e-9;
  const Quaternion half_turn = quaternion_from_turn(scaled(state.rate_rad_s, step_s / 2));
  const Quaternion midway = state.odom_from_body * half_turn;
  const Vector3 step_m = rotated(midway, scaled(state.velocity_m_s, step_s));
  for (std::size_t i = 0; i < 3; ++i) state.position_m[i] += step_m[i];
  state.odom_from_body = midway * half_turn;
  state.time_ns = to_ns;
}

void widen(State& state, double span_s) {
  const double speed_variance = std::pow(kAccelerationSigmaMS2 * span_s, 2);
  const Covariance6& twist = state.twist_covariance;
  // The largest for all axes, since the twist's are the body's and the pose's are not.
  const double linear = std::max({twist[0], twist[7], twist[14]}) + speed_variance / 4;
  const double angular = std::max({twist[21], twist[28], twist[35]});
  for (std::size_t i = 0; i < 3; ++i) {
    state.pose_covariance[7 * i] += linear * span_s * span_s;
    state.pose_covariance[7 * (i + 3)] += angular * span_s * span_s;
    state.twist_covariance[7 * i] += speed_variance;
  }
}

}  // namespace

Extrapolator::Extrapolator(const Sensor& imu)
    : body_from_imu_(quaternion_from_rpy(imu.mount.rpy_deg, kDegreeRad)),
      rad_s_per_unit_(imu.imu.gyro_unit == GyroUnit::deg_s ? kDegreeRad : 1) {}

void Extrapolator::add(std::int64_t time_ns, const ImuReading& reading) {
  if (!reading.gyro || (!rates_.empty() && time_ns <= rates_.back().time_ns)) return;
  const Vector3 rad_s = rotated(body_from_imu_, scaled(*reading.gyro, rad_s_per_unit_));
  if (!std::all_of(rad_s.begin(), rad_s.end(), [](double rate) { return std::abs(rate) < kTopRateRadS; }))
    return;
  if (rates_.size() == kMostRates) rates_.pop_front();
  rates_.push_back({time_ns, rad_s});
}

State Extrapolator::carried(State state, std::int64_t time_ns) const {
  constexpr auto kReachNs = static_cast<std::int64_t>(kReachS * 1e9);
  const std::int64_t from_ns = state.time_ns;
  const std::int64_t until_ns = std::clamp(time_ns, from_ns - kReachNs, from_ns + kReachNs);
  auto next = std::partition_point(rates_.begin(), rates_.end(),
                                   [&](const Rate& rate) { return rate.time_ns <= from_ns; });
  if (next != rates_.end()) {
    // The state's rate is free of bias, so only the gyro's change since then is added to it.
    Vector3 last_rad_s = (next == rates_.begin() ? next : next - 1)->rad_s;
    for (; next != rates_.end() && next->time_ns <= until_ns; last_rad_s = next++->rad_s) {
      advance(state, (state.time_ns / 2) + (next->time_ns / 2));
      for (std::size_t i = 0; i < 3; ++i) state.rate_rad_s[i] += next->rad_s[i] - last_rad_s[i];
      advance(state, next->time_ns);
    }
  }
  advance(state, until_ns);
  widen(state, static_cast<double>(std::max<std::int64_t>(time_ns - from_ns, 0)) * 1e-9);
  if (until_ns != time_ns && state.status == Status::ok) state.status = Status::degraded;
  state.time_ns = time_ns;
  return state;
}

}  // namespace treadlight
