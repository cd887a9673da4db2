#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <vector>

#include "treadlight/odometer.h"

namespace treadlight {

/// The times from arrival to being fused, in constant memory.
class Latencies {
 public:
  void add(std::int64_t latency_ns);

  std::int64_t count() const { return count_; }
  /// The time within which this share of them lie, rounded up by at most 1 %.
  double quantile_ms(double share) const;
  double longest_ms() const { return static_cast<double>(longest_ns_) * 1e-6; }

 private:
  std::vector<std::int64_t> bins_ = std::vector<std::int64_t>(2000);
  std::int64_t count_ = 0;
  std::int64_t longest_ns_ = 0;
};

/// What happens to one sensor's samples before the Odometer sees them.
struct SensorTally {
  std::int64_t arrived = 0;
  bool is_away = false;
  SensorCounts counts;
};

/// The counts of a live run, for any thread.
class Tally {
 public:
  explicit Tally(std::size_t sensors) : sensors_(sensors) {}

  void arrive(std::size_t sensor);
  void drop(std::size_t sensor, const char* reason, std::int64_t count = 1);
  void notice(std::size_t sensor, const char* event);
  void set_away(std::size_t sensor, bool is_away);
  void fused(std::int64_t latency_ns, bool is_frame);

  std::vector<SensorTally> sensors() const;
  bool is_any_away() const;
  Latencies frame_latencies() const;
  /// Of any sample, since the last call.
  double take_longest_latency_ms();

  /// Adds the drops and events to the Odometer's own.
  void add_to(Summary& summary) const;

 private:
  mutable std::mutex mutex_;
  std::vector<SensorTally> sensors_;
  Latencies frames_;
  std::int64_t longest_lately_ns_ = 0;
};

}  // namespace treadlight
