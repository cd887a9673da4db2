#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

namespace treadlight {

using Channels = std::array<double, 8>;

/// Amounts that add up over time, such as distances and angles, so that sensors of any rates can be compared
/// over the same intervals. It keeps at most 40 totals a second.
class Series {
 public:
  /// An interval that does not start where the last one ended leaves a hole. One that is out of order, or
  /// longer than a few seconds, is ignored.
  void add(std::int64_t from_ns, std::int64_t to_ns, const Channels& amounts);

  /// The mean rates in an interval, unless it reaches beyond the series or into a hole.
  std::optional<Channels> rates(std::int64_t from_ns, std::int64_t to_ns) const;

  /// Every such interval of the given length, one after another.
  std::vector<Channels> all_rates(std::int64_t window_ns) const;

  /// `change` must be linear.
  void transform(const std::function<Channels(const Channels&)>& change);

  /// Multiplies the channels from `first` to `last`.
  void scale(std::size_t first, std::size_t last, double factor);

  void shift(std::int64_t by_ns);

  std::size_t size() const { return knots_.size(); }
  std::int64_t first_ns() const { return knots_.empty() ? 0 : knots_.front().time_ns; }
  std::int64_t last_ns() const { return knots_.empty() ? 0 : knots_.back().time_ns; }

 private:
  struct Knot {
    std::int64_t time_ns = 0;
    std::array<float, std::tuple_size_v<Channels>> totals{};
    int piece = 0;  ///< counts the holes before it
  };

  struct Lookup {
    Channels totals{};
    int piece = 0;
  };

  void append(std::int64_t time_ns, int piece);
  std::optional<Lookup> look_up(std::int64_t time_ns) const;

  std::deque<Knot> knots_;
  Channels totals_{};
};

/// The mean rates of two series over one interval.
struct RatePair {
  std::int64_t start_ns = 0;
  Channels a{};
  Channels b{};
};

/// Consecutive windows that both series cover. Those of `b` are taken `lag_ns` later.
std::vector<RatePair> paired_rates(const Series& a, const Series& b, std::int64_t window_ns,
                                   std::int64_t lag_ns = 0);

}  // namespace treadlight
