#include "fusion/wheel_counter.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr double kTopSpeedMS = 150;
constexpr double kSuddenChangeMS = 2;  // what a wheel that breaks loose may gain between two readings
constexpr double kTopAccelerationMS2 = 20;
constexpr double kShortestGapS = 0.25;

}  // namespace

WheelCounter::WheelCounter(const Drive& drive, const Sensor& wheels)
    : settings_(wheels.wheels), metres_per_unit_(metres_per_unit(drive, wheels)) {}

RimReading WheelCounter::read(std::int64_t time_ns, const WheelReading& reading) {
  const double interval_s = seconds_between(cadence_.last_ns(), time_ns);
  const bool after_gap = speeds_known_ && !cadence_.is_recent(time_ns, kShortestGapS);
  const bool continues =
      reading.count == count_ && (settings_.reading == WheelQuantity::position || !after_gap);

  RimReading result;
  RimTravel travel;
  travel.count = reading.count;
  for (std::size_t i = 0; i < reading.count; ++i) {
    Wheel& wheel = wheels_[i];
    double value = reading.values[i];
    // Ticks that come in fractions are a mere unit of angle, and one of them is not the resolution.
    if (settings_.unit == WheelUnit::ticks && settings_.reading != WheelQuantity::velocity &&
        value != std::round(value))
      settings_.unit = WheelUnit::rad;
    if (settings_.reading == WheelQuantity::velocity) {
      const double claimed_m_s = value * metres_per_unit_;
      if (std::abs(claimed_m_s) > kTopSpeedMS) {
        result.jumped = true;
        value = wheel.value;
      }
    }
    if (continues) {
      double travel_m = claimed_travel_m(wheel, value, interval_s);
      const double claimed_m_s = travel_m / interval_s;
      if (!is_plausible(wheel, travel_m, interval_s)) {
        result.jumped = true;
        travel_m = wheel.speed_m_s * interval_s;
        if (settings_.reading == WheelQuantity::velocity) value = wheel.speed_m_s / metres_per_unit_;
      }
      wheel.claimed_m_s = claimed_m_s;
      // Readings that come in a burst have stamps closer together than they were taken.
      wheel.speed_m_s = travel_m / std::max(interval_s, cadence_.period_s() / 2);
      travel.metres[i] = travel_m * (i < settings_.scales.size() ? settings_.scales[i] : 1);
    }
    wheel.value = value;
    wheel.carried_m = 0;
  }

  travel.steering_rad = reading.steering_rad;
  if (reading.steering_rad && steering_rad_) {
    travel.steering_rad =
        *steering_rad_ + std::remainder(*reading.steering_rad - *steering_rad_, 2 * kPi) / 2;
  }
  if (travel.steering_rad) *travel.steering_rad += settings_.steering_offset_deg * kRadPerDeg;
  steering_rad_ = reading.steering_rad;
  count_ = reading.count;
  speeds_known_ = continues;
  cadence_.tick(time_ns);
  // Across a gap, the last speed is no stand-in, and one steering angle does not describe the path.
  if (after_gap) travel.steering_rad.reset();
  if (continues && !(after_gap && result.jumped)) result.travel = travel;
  return result;
}

void WheelCounter::carry(const WheelReading& reading) {
  if (settings_.reading != WheelQuantity::delta) return;
  for (std::size_t i = 0; i < reading.count; ++i)
    wheels_[i].carried_m += reading.values[i] * metres_per_unit_;
}

void WheelCounter::miss() {
  for (Wheel& wheel : wheels_) wheel.carried_m += wheel.speed_m_s * cadence_.period_s();
}

double WheelCounter::claimed_travel_m(const Wheel& wheel, double value, double interval_s) const {
  if (settings_.reading == WheelQuantity::velocity) {
    return (wheel.value + value) / 2 * metres_per_unit_ * interval_s;
  }
  const double expected_m = wheel.speed_m_s * interval_s;
  if (settings_.reading == WheelQuantity::delta) {
    // Rows that were set aside may have been copies, which left no hole in time.
    const bool after_hole = interval_s > 1.5 * cadence_.period_s();
    const double alone_m = value * metres_per_unit_;
    const bool fills_hole = std::abs(alone_m + wheel.carried_m - expected_m) < std::abs(alone_m - expected_m);
    return alone_m + (after_hole || fills_hole ? wheel.carried_m : 0);
  }
  const double change = value - wheel.value;
  if (settings_.wraps_at <= 0) return change * metres_per_unit_;
  // Of all the changes that the counter could mean, the one nearest to going on as before.
  const double turns = std::round((expected_m / metres_per_unit_ - change) / settings_.wraps_at);
  return (change + turns * settings_.wraps_at) * metres_per_unit_;
}

bool WheelCounter::is_plausible(const Wheel& wheel, double travel_m, double interval_s) const {
  const double span_s = std::max(interval_s, cadence_.period_s());
  if (!(std::abs(travel_m) <= kTopSpeedMS * span_s + 2 * resolution_m())) return false;
  if (!speeds_known_) return true;
  const double allowed_m =
      (kSuddenChangeMS + std::abs(wheel.speed_m_s) + kTopAccelerationMS2 * span_s / 2) * span_s +
      2 * resolution_m();
  // A speed that is read twice running is real, however suddenly it came.
  return std::abs(travel_m - wheel.speed_m_s * interval_s) <= allowed_m ||
         std::abs(travel_m - wheel.claimed_m_s * interval_s) <= allowed_m;
}

}  // namespace treadlight
