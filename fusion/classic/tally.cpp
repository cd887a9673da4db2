#include "fusion/classic/tally.h"

#include <algorithm>

namespace treadlight {
namespace {

constexpr std::int64_t kLeastSpacingNs = 4'000'000;  // so that the ring outlasts the longest wait
constexpr std::int64_t kRateWindowNs = 20'000'000;
constexpr double kLatestArrivalS = 0.5;
constexpr double kLeastReachS = 0.3;

}  // namespace

void Tally::add(std::int64_t time_ns, const Portion& portion) {
  if (time_ns <= last_ns()) return;
  Knot next{time_ns};
  if (count_ > 0) {
    next.total << portion.sum, portion.variance, portion.share * seconds_between(last_ns(), time_ns);
    next.total += knot(count_ - 1).total;
  }
  if (count_ > 1 && last_ns() - knot(count_ - 2).time_ns < kLeastSpacingNs) --count_;
  knots_[count_++ % kKnots] = next;
  cadence_.tick(time_ns);

  const Span window{std::max(time_ns - kRateWindowNs, count_ < kKnots ? knot(0).time_ns : kNeverNs), time_ns};
  if (count_ > 1) per_s_ = (next.total - total_at(window.from_ns)) / window.seconds();
}

Eigen::Array33d Tally::total_at(std::int64_t time_ns) const {
  std::size_t early = count_ - std::min(count_, kKnots);
  std::size_t late = count_ - 1;
  if (time_ns >= knot(late).time_ns) {
    const double reach_s = std::clamp(2.5 * cadence_.period_s(), kLeastReachS, kLongestWaitS);
    return knot(late).total + std::min(seconds_between(knot(late).time_ns, time_ns), reach_s) * per_s_;
  }
  if (time_ns <= knot(early).time_ns) return knot(early).total;
  while (late - early > 1) {
    const std::size_t middle = (early + late) / 2;
    (knot(middle).time_ns <= time_ns ? early : late) = middle;
  }
  const Knot& before = knot(early);
  const Knot& after = knot(late);
  const double share =
      seconds_between(before.time_ns, time_ns) / seconds_between(before.time_ns, after.time_ns);
  return before.total + share * (after.total - before.total);
}

Portion Tally::over(const Span& span) const {
  if (count_ == 0 || span.to_ns <= span.from_ns) return {};
  const Eigen::Array33d gained = total_at(span.to_ns) - total_at(span.from_ns);
  // Rounding must not leave a sliver of the span to a fallback.
  const Eigen::Array3d share = gained.col(2) / span.seconds();
  return {gained.col(0), gained.col(1).max(0), (share > 1 - 1e-6).select(1, share)};
}

bool Tally::is_awaited(std::int64_t now_ns) const {
  // Until there have been two readings, the sensor may be a slow one.
  const double period_s = cadence_.period_s() > 0 ? cadence_.period_s() : 1;
  return seconds_between(last_ns(), now_ns) <= std::min(kLatestArrivalS + 2.5 * period_s, kLongestWaitS);
}

}  // namespace treadlight
