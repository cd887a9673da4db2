#include "fusion/timeline.h"

namespace treadlight {
namespace {

constexpr std::size_t kCheckpoints = 32;
constexpr std::int64_t kCheckpointPeriodNs = 25'000'000;
constexpr std::size_t kMostEventsPerCheckpoint = 256;

}  // namespace

Timeline::Timeline(const Filter& filter)
    : filter_(filter), checkpoints_(kCheckpoints, Checkpoint{filter, 0}) {}

void Timeline::start(std::int64_t time_ns) {
  filter_.start(time_ns);
  save();
}

const Filter& Timeline::at(std::int64_t time_ns) {
  seek(time_ns);
  filter_.advance(time_ns);
  return filter_;
}

bool Timeline::insert(const Measurement& measurement, std::int64_t effect_ns) {
  seek(effect_ns);
  events_.insert(events_.begin() + static_cast<std::ptrdiff_t>(applied_), {effect_ns, measurement});
  return apply_next();
}

void Timeline::seek(std::int64_t time_ns) {
  if (filter_.time_ns() > time_ns) {
    while (saved_ > 1 && checkpoint(saved_ - 1).filter.time_ns() > time_ns) --saved_;
    filter_ = checkpoint(saved_ - 1).filter;
    applied_ = checkpoint(saved_ - 1).applied;
  }
  while (applied_ < events_.size() && events_[applied_].effect_ns <= time_ns) apply_next();
}

bool Timeline::apply_next() {
  const Checkpoint& last = checkpoint(saved_ - 1);
  if (filter_.time_ns() - last.filter.time_ns() >= kCheckpointPeriodNs ||
      applied_ - last.applied >= kMostEventsPerCheckpoint) {
    save();
  }
  const Event& event = events_[applied_++];
  return filter_.apply(event.measurement, event.effect_ns);
}

void Timeline::save() {
  if (saved_ == kCheckpoints) {
    oldest_ = (oldest_ + 1) % kCheckpoints;
    --saved_;
  }
  Checkpoint& next = checkpoints_[(oldest_ + saved_++) % kCheckpoints];
  next.filter = filter_;
  next.applied = applied_;

  // Events before the oldest checkpoint go in batches, so that moving the others costs little.
  const std::size_t spent = checkpoint(0).applied;
  if (2 * spent <= events_.size()) return;
  events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(spent));
  applied_ -= spent;
  for (std::size_t i = 0; i < saved_; ++i) checkpoints_[(oldest_ + i) % kCheckpoints].applied -= spent;
}

}  // namespace treadlight
