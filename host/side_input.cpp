#include "host/side_input.h"

#include <cmath>
#include <utility>

#include "fusion/nanoseconds.h"

namespace treadlight {

SideInput::SideInput(const Drive& drive) : speed_m_s_(drive.speed_m_s) {}

// A robot that is told to stop runs on for a moment, so a zero leaves the speed as it was.
void SideInput::command(double speed_m_s) {
  if (speed_m_s != 0) speed_m_s_ = std::abs(speed_m_s);
}

TravelMeasurement SideInput::read(std::int64_t time_ns, const std::optional<SideVote>& vote) {
  const std::optional<std::int64_t> last_ns = std::exchange(last_ns_, time_ns);
  TravelMeasurement measurement;
  if (!vote || !last_ns) return measurement;
  const double step_m = speed_m_s_ * seconds_between(*last_ns, time_ns);
  measurement.travel.forward_m = static_cast<int>(vote->way) * step_m;
  return measurement;
}

}  // namespace treadlight
