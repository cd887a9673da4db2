#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "treadlight/sample.h"

namespace treadlight::calibrate {

/// What a tally sums. A height, a quality or an angle is summed times the step's length in seconds.
enum Amount : std::uint8_t { kForward, kLeft, kTurn, kSwayX, kSwayY, kHeight, kQuality };
/// Wheels have the travel of each rim instead, and then the steering angle.
constexpr std::size_t kSteering = WheelReading::kMaxWheels;
using Amounts = std::array<double, kSteering + 1>;

/// One sensor's steps in one log, summed, so that any stretch of time can be looked up.
class Tally {
 public:
  using Span = std::pair<double, double>;

  /// A step that starts before the last one ended is passed over.
  void add(double from_s, double to_s, const Amounts& amounts);

  /// Gaps add nothing.
  Amounts between(double from_s, double to_s) const;
  bool covers(double from_s, double to_s) const;

  /// The stretches without a gap.
  const std::vector<Span>& spans() const { return spans_; }

 private:
  Amounts total_at(double time_s) const;

  std::vector<double> times_s_;
  std::vector<Amounts> totals_;
  std::vector<Span> spans_;
};

}  // namespace treadlight::calibrate
