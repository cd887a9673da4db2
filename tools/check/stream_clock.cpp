#include "tools/check/stream_clock.h"

#include <algorithm>
#include <cmath>

#include "fusion/nanoseconds.h"

namespace treadlight {
namespace {

constexpr double kJumpS = 1;

}  // namespace

std::optional<std::int64_t> StreamClock::tick(std::int64_t time_ns) {
  if (time_ns <= kNeverNs || time_ns >= -kNeverNs) {
    ++strays_;
    return std::nullopt;
  }
  if (count_ == 0) {
    first_ns_ = last_ns_ = time_ns;
    count_ = 1;
    return std::nullopt;
  }
  const std::int64_t previous_ns = last_ns_;
  const double interval_s = seconds_between(last_ns_, time_ns);
  if (interval_s > 0 && interval_s <= std::max(kJumpS, 3 * last_interval_s_)) {
    advance(time_ns);
    return previous_ns;
  }
  // A jump is real only if the next stamp goes on from it.
  const bool jumped = interval_s > 0 || interval_s < -kJumpS;
  const bool confirms =
      jumped && doubted_ns_ && time_ns > *doubted_ns_ && (*doubted_ns_ > last_ns_) == (interval_s > 0);
  if (!confirms) {
    ++strays_;
    if (jumped) doubted_ns_ = time_ns;
    return std::nullopt;
  }
  --strays_;
  if (count_ == 1) {
    first_ns_ = last_ns_ = *doubted_ns_;  // then the first stamp was the stray
  } else if (interval_s > 0) {
    advance(*doubted_ns_);
  } else {
    ++steps_back_;
    last_ns_ = *doubted_ns_;
  }
  advance(time_ns);
  return std::nullopt;
}

void StreamClock::advance(std::int64_t time_ns) {
  last_interval_s_ = seconds_between(last_ns_, time_ns);
  Bin& bin = bins_[static_cast<std::size_t>(4 * std::log2(static_cast<double>(time_ns - last_ns_)))];
  ++bin.count;
  bin.total_s += last_interval_s_;
  if (last_interval_s_ > longest_gap_.length_s) longest_gap_ = {last_ns_, last_interval_s_};
  last_ns_ = time_ns;
  doubted_ns_.reset();
  ++count_;
}

double StreamClock::covered_s() const {
  double total_s = 0;
  for (const Bin& bin : bins_) total_s += bin.total_s;
  return count_ > 2 ? total_s - longest_gap_.length_s : total_s;
}

double StreamClock::period_s() const {
  std::int64_t seen = 0;
  for (const Bin& bin : bins_) {
    seen += bin.count;
    if (bin.count > 0 && 2 * seen >= count_ - 1) return bin.total_s / bin.count;
  }
  return 0;
}

std::int64_t StreamClock::intervals_longer_than(double length_s) const {
  std::int64_t found = 0;
  for (const Bin& bin : bins_) found += bin.total_s > length_s * bin.count ? bin.count : 0;
  return found;
}

}  // namespace treadlight
