#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "fusion/nanoseconds.h"

namespace treadlight {

struct Span {
  std::int64_t from_ns = 0;
  std::int64_t to_ns = 0;

  double seconds() const { return seconds_between(from_ns, to_ns); }
};

/// What three quantities add up to over a span: forward, left and turn, or a vector's x, y and z.
struct Portion {
  static constexpr int kForward = 0;
  static constexpr int kLeft = 1;
  static constexpr int kTurn = 2;

  Eigen::Array3d sum = Eigen::Array3d::Zero();
  Eigen::Array3d variance = Eigen::Array3d::Zero();
  Eigen::Array3d share = Eigen::Array3d::Zero();  ///< of the span for which each was measured

  void set(int channel, double value, double its_variance) {
    sum[channel] = value;
    variance[channel] = its_variance;
    share[channel] = 1;
  }
  bool has(int channel) const { return share[channel] > 0.5; }

  /// With what this one lacks of the span filled in from `fallback`.
  Portion or_else(const Portion& fallback) const {
    const Eigen::Array3d open = 1 - share;
    return {sum + open * fallback.sum, variance + open * fallback.variance, share + open * fallback.share};
  }

  /// The turn, and no travel.
  Portion turn_alone() const {
    const Eigen::Array3d kept(0, 0, 1);
    return {kept * sum, kept * variance, kept * share};
  }
};

/// The running total of one sensor over the last few seconds, from which any span can be read. That brings
/// sensors of any rate and delay to common steps. It allocates only when it is made.
class Tally {
 public:
  /// How long a sensor may stay silent, at most, before the others go on without it.
  static constexpr double kLongestWaitS = 3;

  Tally() : knots_(kKnots) {}

  /// `portion` is since the time before; that of the first call is ignored. Times increase.
  void add(std::int64_t time_ns, const Portion& portion);

  /// Beyond the last time, the last rate holds for as long as the next reading may take.
  Portion over(const Span& span) const;

  std::int64_t last_ns() const { return cadence_.last_ns(); }
  /// Whether more readings for the time before `now_ns` are likely to come.
  bool is_awaited(std::int64_t now_ns) const;

 private:
  static constexpr std::size_t kKnots = 1024;

  /// Columns: sum, variance, seconds measured.
  struct Knot {
    std::int64_t time_ns = 0;
    Eigen::Array33d total = Eigen::Array33d::Zero();
  };

  const Knot& knot(std::size_t number) const { return knots_[number % kKnots]; }
  Eigen::Array33d total_at(std::int64_t time_ns) const;

  std::vector<Knot> knots_;  ///< a ring
  std::size_t count_ = 0;    ///< ever kept
  Eigen::Array33d per_s_ = Eigen::Array33d::Zero();
  Cadence cadence_;
};

}  // namespace treadlight
