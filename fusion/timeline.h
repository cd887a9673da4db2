#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fusion/filter.h"
#include "fusion/measurement.h"

namespace treadlight {

/// Feeds a filter in order of time, whatever the order of arrival: for a late measurement it goes back
/// to a checkpoint and applies the later ones again.
class Timeline {
 public:
  explicit Timeline(const Filter& filter);

  void start(std::int64_t time_ns);
  /// Nothing can take effect before this time. It lags by more than 0.75 s, short of 10,000 samples a second.
  std::int64_t earliest_ns() const { return checkpoint(0).filter.time_ns(); }

  /// The filter with all that takes effect up to `time_ns`, and moved on to that time.
  const Filter& at(std::int64_t time_ns);
  /// Gives what Filter::apply gives.
  bool insert(const Measurement& measurement, std::int64_t effect_ns);
  /// The filter wherever the last call left it.
  const Filter& filter() const { return filter_; }

 private:
  struct Event {
    std::int64_t effect_ns;
    Measurement measurement;
  };

  struct Checkpoint {
    Filter filter;
    std::size_t applied;
  };

  const Checkpoint& checkpoint(std::size_t age_rank) const {
    return checkpoints_[(oldest_ + age_rank) % checkpoints_.size()];
  }
  void seek(std::int64_t time_ns);
  bool apply_next();
  void save();

  Filter filter_;
  std::vector<Event> events_;            ///< in order of effect
  std::size_t applied_ = 0;              ///< how many of them filter_ has seen
  std::vector<Checkpoint> checkpoints_;  ///< a ring
  std::size_t oldest_ = 0;
  std::size_t saved_ = 0;
};

}  // namespace treadlight
