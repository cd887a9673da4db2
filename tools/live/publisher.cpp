#include "tools/live/publisher.h"

#include <algorithm>

#include "capture/devices/connection.h"

namespace treadlight {
namespace {

constexpr std::int64_t kImuSilenceNs = 200'000'000;
constexpr std::int64_t kAwaySilenceNs = 200'000'000;
constexpr std::int64_t kLostSilenceNs = 2'000'000'000;

}  // namespace

Publisher::Publisher(const Rig& rig, const Tally& tally, std::function<void(const State&)> send)
    : tally_(tally), send_(std::move(send)) {
  while (imu_ < rig.sensors.size() && rig.sensors[imu_].type != SensorType::imu) ++imu_;
  if (imu_ < rig.sensors.size()) extrapolator_.emplace(rig.sensors[imu_]);
}

void Publisher::sample_arrived(const Sample& sample) {
  if (sample.sensor != imu_ || !extrapolator_) return;
  const std::lock_guard lock(mutex_);
  heard_ns_ = monotonic_ns();
  imu_time_ns_ = sample.time_ns;
  extrapolator_->add(sample.time_ns, std::get<ImuReading>(sample.reading));
  if (estimated_) send(extrapolator_->carried(*estimated_, sample.time_ns));
}

void Publisher::state_estimated(const State& state) {
  const std::lock_guard lock(mutex_);
  heard_ns_ = monotonic_ns();
  estimated_ = state;
  if (!imu_time_ns_ || state.time_ns - *imu_time_ns_ > kImuSilenceNs) send(state);
}

void Publisher::keep_alive(std::int64_t now_ns) {
  const std::lock_guard lock(mutex_);
  const std::int64_t silence_ns = monotonic_ns() - heard_ns_;
  if (!sent_ || silence_ns < (tally_.is_any_away() ? kAwaySilenceNs : kLostSilenceNs)) return;
  State held = *sent_;
  held.time_ns = now_ns;
  held.velocity_m_s = held.rate_rad_s = {};
  if (silence_ns >= kLostSilenceNs) held.status = Status::lost;
  send(held);
}

void Publisher::send(State state) {
  if (sent_ && state.time_ns <= sent_->time_ns) return;
  // Sooner than the Odometer, which has only the silence to go by.
  if (state.status == Status::ok && tally_.is_any_away()) state.status = Status::degraded;
  sent_ = state;
  send_(state);
}

std::optional<State> Publisher::last_sent() const {
  const std::lock_guard lock(mutex_);
  return sent_;
}

}  // namespace treadlight
