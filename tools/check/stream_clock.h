#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace treadlight {

/// Follows one sensor's stamps, past strays and steps, and keeps their statistics in fixed memory.
class StreamClock {
 public:
  struct Gap {
    std::int64_t start_ns = 0;
    double length_s = 0;
  };

  /// The stamp before this one, if the two are neighbours; nothing for a stray or after a jump.
  std::optional<std::int64_t> tick(std::int64_t time_ns);

  std::int64_t count() const { return count_; }  ///< of stamps in good order
  std::int64_t strays() const { return strays_; }
  int steps_back() const { return steps_back_; }
  std::int64_t first_ns() const { return first_ns_; }
  std::int64_t last_ns() const { return last_ns_; }
  const Gap& longest_gap() const { return longest_gap_; }

  /// The time that its samples cover, leaving out steps back and the longest gap.
  double covered_s() const;

  /// The median interval, or zero if there is none.
  double period_s() const;

  /// To within a sixth of `length_s`.
  std::int64_t intervals_longer_than(double length_s) const;

 private:
  struct Bin {
    std::int64_t count = 0;
    double total_s = 0;
  };

  void advance(std::int64_t time_ns);

  std::int64_t count_ = 0;
  std::int64_t strays_ = 0;
  int steps_back_ = 0;
  std::int64_t first_ns_ = 0;
  std::int64_t last_ns_ = 0;
  double last_interval_s_ = 0;
  std::optional<std::int64_t> doubted_ns_;
  Gap longest_gap_;
  std::array<Bin, 256> bins_{};  ///< four to each doubling of the interval in ns
};

}  // namespace treadlight
