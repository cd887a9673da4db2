#include "host/sensor_inputs.h"

#include <algorithm>
#include <cmath>

#include "fusion/dead_reckoning.h"
#include "fusion/planet.h"
#include "geometry/rotation.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr const char* kNotANumber = "not a number";
constexpr const char* kEmpty = "empty reading";

// Beyond the widest ranges that IMUs for robots have: 2000 degrees a second and 16 g.
constexpr double kTopRateRadS = 36;
constexpr double kTopForceMS2 = 165;
constexpr double kTopSpeedMS = 150;
constexpr double kTopRangeM = 100;
constexpr double kTopCount = 1e20;

const char* fault_of(double value, double limit) {
  if (!std::isfinite(value)) return kNotANumber;
  return std::abs(value) > limit ? kAbsurd : nullptr;
}

}  // namespace

const char* fault_of(const Vector3& values, double limit) {
  for (const double value : values) {
    if (const char* fault = fault_of(value, limit)) return fault;
  }
  return nullptr;
}

ImuInput::ImuInput(const Sensor& sensor)
    : body_from_sensor_(body_from_sensor(sensor.mount)),
      rad_s_per_unit_(sensor.imu.gyro_unit == GyroUnit::deg_s ? kRadPerDeg : 1),
      m_s2_per_unit_(sensor.imu.accel_unit == AccelUnit::g ? constants_of(Planet::earth).gravity_m_s2 : 1) {}

Screened<ImuMeasurement> ImuInput::read(const ImuReading& reading) const {
  // No accelerometer on the ground reads zero: the driver has not filled the message in.
  const bool accel_unset = reading.accel == Vector3{};
  const bool gyro_unset = accel_unset && reading.gyro == Vector3{};
  ImuMeasurement measurement;
  const char* fault = nullptr;
  if (reading.gyro && !gyro_unset) {
    fault = fault_of(*reading.gyro, kTopRateRadS / rad_s_per_unit_);
    if (fault == nullptr)
      measurement.rate_rad_s = body_from_sensor_ * to_eigen(*reading.gyro) * rad_s_per_unit_;
  }
  if (reading.accel && !accel_unset) {
    if (const char* accel_fault = fault_of(*reading.accel, kTopForceMS2 / m_s2_per_unit_)) {
      fault = accel_fault;
    } else {
      measurement.force_m_s2 = body_from_sensor_ * to_eigen(*reading.accel) * m_s2_per_unit_;
    }
  }
  if (measurement.rate_rad_s || measurement.force_m_s2) return {measurement, fault};
  return {std::nullopt, fault != nullptr ? fault : kEmpty};
}

WheelInput::WheelInput(const Drive& drive, const Sensor& sensor)
    : counter_(drive, sensor), kinematics_(drive), name_(sensor.name), scales_(sensor.wheels.scales.size()) {}

void WheelInput::require_count(const WheelReading& reading) const {
  kinematics_.require_count(reading.count);
  if (scales_ == 0 || scales_ == reading.count) return;
  throw Error("sensors." + name_ + ".scales has " + std::to_string(scales_) + " numbers, but a reading has " +
              std::to_string(reading.count) + " wheels; give one for each");
}

Screened<TravelMeasurement> WheelInput::read(std::int64_t time_ns, const WheelReading& reading) {
  const char* fault = fault_of(reading.steering_rad.value_or(0), 2 * kPi);
  for (std::size_t i = 0; i < reading.count && fault == nullptr; ++i)
    fault = fault_of(reading.values[i], kTopCount);
  if (fault != nullptr) {
    counter_.miss();
    return {std::nullopt, fault};
  }
  const RimReading rims = counter_.read(time_ns, reading);
  TravelMeasurement measurement;
  measurement.resolution_m = counter_.resolution_m();
  if (rims.travel) {
    measurement.rims = *rims.travel;
    measurement.travel = kinematics_.body_travel(*rims.travel);
  }
  return {measurement, rims.jumped ? "counter jump" : nullptr};
}

void WheelInput::set_aside(const WheelReading& reading) {
  if (is_finite(reading)) counter_.carry(reading);
}

Screened<TravelMeasurement> OdometryInput::read(std::int64_t time_ns, const OdometryReading& reading) {
  const char* fault =
      fault_of(Vector3{reading.vx_m_s.value_or(0), reading.vy_m_s.value_or(0), 0}, kTopSpeedMS);
  if (fault == nullptr) fault = fault_of(reading.wz_rad_s.value_or(0), kTopRateRadS);
  if (!reading.vx_m_s && !reading.vy_m_s && !reading.wz_rad_s) fault = kEmpty;
  if (fault != nullptr) return {std::nullopt, fault};

  const double interval_s = seconds_between(cadence_.last_ns(), time_ns);
  const bool continues = cadence_.is_recent(time_ns, cadence_.period_s() > 0 ? 0.25 : 2);
  const auto integral = [&](const std::optional<double>& before, const std::optional<double>& now) {
    return continues && before && now ? std::optional((*before + *now) / 2 * interval_s) : std::nullopt;
  };
  TravelMeasurement measurement;
  measurement.travel = {integral(last_.vx_m_s, reading.vx_m_s), integral(last_.vy_m_s, reading.vy_m_s),
                        integral(last_.wz_rad_s, reading.wz_rad_s)};
  last_ = reading;
  cadence_.tick(time_ns);
  return {measurement, nullptr};
}

AttitudeInput::AttitudeInput(const Sensor& sensor) : body_from_sensor_(body_from_sensor(sensor.mount)) {}

Screened<AttitudeMeasurement> AttitudeInput::read(const AttitudeReading& reading) const {
  const Quaternion& q = reading.world_from_sensor;
  const Eigen::Quaterniond attitude(q.w, q.x, q.y, q.z);
  if (attitude.norm() == 0) return {std::nullopt, kEmpty};
  if (const char* fault = fault_of(attitude.norm() - 1, 0.05)) return {std::nullopt, fault};
  return {AttitudeMeasurement{attitude.normalized().toRotationMatrix() * body_from_sensor_.transpose()},
          nullptr};
}

Screened<CommandMeasurement> CommandInput::read(const CommandReading& reading) {
  if (const char* fault = fault_of(reading.speed_m_s, kTopSpeedMS)) return {std::nullopt, fault};
  return {CommandMeasurement{reading.speed_m_s}, nullptr};
}

const char* RangeInput::read(std::int64_t time_ns, const RangeReading& reading) {
  if (const char* fault = fault_of(reading.range_m, kTopRangeM)) return fault;
  if (reading.range_m <= 0) return kAbsurd;
  entries_[next_++ % entries_.size()] = {time_ns, reading.range_m};
  cadence_.tick(time_ns);
  return nullptr;
}

std::optional<double> RangeInput::clearance_m(std::int64_t time_ns) const {
  const double reach_s = std::max(0.1, 3.5 * cadence_.period_s());
  std::array<Entry, 3> nearest;
  const auto is_nearer = [time_ns](const Entry& a, const Entry& b) {
    return std::abs(a.time_ns - time_ns) < std::abs(b.time_ns - time_ns);
  };
  std::partial_sort_copy(entries_.begin(), entries_.end(), nearest.begin(), nearest.end(), is_nearer);
  const auto is_near = [&](const Entry& entry) {
    return std::abs(seconds_between(entry.time_ns, time_ns)) <= reach_s;
  };
  if (!is_near(nearest[0])) return std::nullopt;
  if (!is_near(nearest[2])) return nearest[0].range_m - mount_height_m_;

  // The nearest reading lags least. The median only stands in for one that is wild.
  const double a = nearest[0].range_m;
  const double b = nearest[1].range_m;
  const double median_m = std::max(std::min(a, b), std::min(std::max(a, b), nearest[2].range_m));
  return (std::abs(a - median_m) < 0.1 * median_m ? a : median_m) - mount_height_m_;
}

}  // namespace treadlight
