#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>

#include "tools/live/extrapolator.h"
#include "tools/live/tally.h"

namespace treadlight {

/// Decides which states go out in real time: one for each sample of the rig's first IMU, made on that IMU's
/// thread, or else the estimator's own. For any thread.
class Publisher {
 public:
  /// `send` gets strictly increasing times, one call at a time, and must not wait.
  Publisher(const Rig& rig, const Tally& tally, std::function<void(const State&)> send);

  /// Any sample, as soon as it has arrived.
  void sample_arrived(const Sample& sample);
  void state_estimated(const State& state);

  /// Call it several times a second. While no sensor speaks, it repeats the last pose with a worse status.
  void keep_alive(std::int64_t now_ns);

  std::optional<State> last_sent() const;

 private:
  void send(State state);

  const Tally& tally_;
  std::function<void(const State&)> send_;
  std::size_t imu_ = 0;

  mutable std::mutex mutex_;
  std::optional<Extrapolator> extrapolator_;
  std::optional<State> estimated_;
  std::optional<State> sent_;
  std::optional<std::int64_t> imu_time_ns_;
  std::int64_t heard_ns_ = 0;  ///< on the monotonic clock
};

}  // namespace treadlight
