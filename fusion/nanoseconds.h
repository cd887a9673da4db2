#pragma once

#include <cmath>
#include <cstdint>

namespace treadlight {

/// Earlier than any stamp, and yet safe to subtract from one.
constexpr std::int64_t kNeverNs = -4'000'000'000'000'000'000;

inline double seconds_between(std::int64_t from_ns, std::int64_t to_ns) {
  return static_cast<double>(to_ns - from_ns) * 1e-9;
}

inline std::int64_t whole_ns(double seconds) { return std::llround(seconds * 1e9); }

/// The usual interval of a stream, which a gap barely disturbs.
class Cadence {
 public:
  void tick(std::int64_t time_ns) {
    if (last_ns_ != kNeverNs) {
      const double interval_s = seconds_between(last_ns_, time_ns);
      if (intervals_ < 16) ++intervals_;
      // The first few count in full, since a stream may open with a burst.
      period_s_ +=
          ((intervals_ > 4 ? std::fmin(interval_s, 5 * period_s_) : interval_s) - period_s_) / intervals_;
    }
    last_ns_ = time_ns;
  }

  /// Zero until there have been two ticks.
  double period_s() const { return period_s_; }
  std::int64_t last_ns() const { return last_ns_; }

  /// Whether the last tick is at most a few periods, or `least_s`, before `time_ns`.
  bool is_recent(std::int64_t time_ns, double least_s) const {
    return seconds_between(last_ns_, time_ns) <= std::fmax(least_s, 3.5 * period_s_);
  }

 private:
  std::int64_t last_ns_ = kNeverNs;
  double period_s_ = 0;
  int intervals_ = 0;
};

}  // namespace treadlight
