#include "host/stamp_screen.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace treadlight {
namespace {

// From 1967 to 2099, as Unix time. Sums and differences of such stamps cannot overflow.
constexpr std::int64_t kEarliestStampNs = -100'000'000'000'000'000;
constexpr std::int64_t kLatestStampNs = 4'100'000'000'000'000'000;

constexpr double kLeastLeapS = 0.3;
constexpr double kLongestPeriodS = 20;
constexpr double kLongestGapS = 5;  // a longer silence of every sensor is taken for a step of the clock
constexpr double kLeastSilenceS = 0.5;

constexpr const char* kFarFuture = "far-future stamp";
constexpr const char* kBackward = "backward stamp";
constexpr const char* kClockStep = "clock step";
constexpr const char* kGap = "gap";

}  // namespace

// A change of time that is too large to be this stream's ordinary irregularity.
double StampScreen::Stream::leap_s() const {
  return cadence.period_s() > 0 ? std::clamp(4 * cadence.period_s(), kLeastLeapS, kLongestPeriodS)
                                : kLongestPeriodS;
}

bool StampScreen::Stream::continues_outliers(std::int64_t stamp_ns) const {
  return outliers.count > 0 && stamp_ns > outliers.last_ns &&
         seconds_between(outliers.last_ns, stamp_ns) <= kLongestPeriodS;
}

std::optional<std::int64_t> StampScreen::place(std::size_t sensor, std::int64_t stamp_ns,
                                               SensorCounts& counts) {
  const auto drop = [&counts](const char* reason) {
    ++counts.dropped[reason];
    return std::nullopt;
  };
  if (stamp_ns > kLatestStampNs) return drop(kFarFuture);
  if (stamp_ns < kEarliestStampNs) return drop(kBackward);
  Stream& stream = streams_[sensor];
  const std::int64_t time_ns = stamp_ns + stream.offset_ns;
  if (fits(stream, time_ns)) return accept(stream, stamp_ns, kGap, counts);
  if (stamp_ns == 0) return drop("zero stamp");
  if (stamp_ns == stream.last_stamp_ns) return drop("repeated stamp");
  if (adopt_an_offset(stream, stamp_ns)) {
    ++counts.noticed[kClockStep];
    return accept(stream, stamp_ns, kClockStep, counts);
  }
  const bool rises = time_ns > stream.cadence.last_ns();
  if (rises && time_ns < newest_ns_) return drop("late");

  const char* reason = rises ? kFarFuture : kBackward;
  if (!stream.continues_outliers(stamp_ns) || reason != stream.outliers.reason) {
    stream.outliers = {0, stamp_ns, stamp_ns, newest_ns_, reason};
  }
  stream.outliers.last_ns = stamp_ns;
  if (outliers_are_right(stream)) {
    const char* cause = follow_outliers(stream);
    --stream.outliers.last_ns;  // so that this sample continues them
    return accept(stream, stamp_ns, cause, counts);
  }
  ++stream.outliers.count;
  return drop(reason);
}

bool StampScreen::fits(const Stream& stream, std::int64_t time_ns) const {
  if (newest_ns_ == kNeverNs) return true;
  const double ahead_s = seconds_between(newest_ns_, time_ns);
  return time_ns > stream.cadence.last_ns() && ahead_s >= -kLateWindowS && ahead_s <= stream.leap_s();
}

// When a clock that several sensors share has stepped, the first to notice finds the offset for all.
bool StampScreen::adopt_an_offset(Stream& stream, std::int64_t stamp_ns) const {
  for (const Stream& other : streams_) {
    if (other.offset_ns != stream.offset_ns && other.has_begun() &&
        fits(stream, stamp_ns + other.offset_ns)) {
      stream.offset_ns = other.offset_ns;
      return true;
    }
  }
  return false;
}

// The latest outlier is not counted yet.
bool StampScreen::outliers_are_right(const Stream& stream) const {
  const Outliers& outliers = stream.outliers;
  const double span_s = seconds_between(outliers.first_ns, outliers.last_ns);
  if (outliers.count < (span_s > 0.05 && span_s <= stream.leap_s() ? 1 : 2)) return false;

  const double behind_s = seconds_between(outliers.first_ns + stream.offset_ns, stream.cadence.last_ns());
  if (behind_s >= 0) {
    // Stamps that fill a gap show that the one after it was early. They, and those after a tiny step back,
    // soon catch up by themselves.
    const double into_gap_s = seconds_between(stream.skipped_from_ns, outliers.first_ns + stream.offset_ns);
    const bool fills_gap =
        into_gap_s > 0 && into_gap_s < 3.5 * stream.cadence.period_s() && behind_s < stream.leap_s();
    return !fills_gap && behind_s > std::min(3.5 * stream.cadence.period_s(), 1.0);
  }
  // After a leap forward, wait until the other sensors have had a turn to show whether they leapt too.
  double turn_s = std::numeric_limits<double>::infinity();
  for (const Stream& other : streams_) {
    if (&other != &stream && other.cadence.period_s() > 0 && other.cadence.is_recent(newest_ns_, 0)) {
      turn_s = std::min(turn_s, 2 * other.cadence.period_s());
    }
  }
  return turn_s > kLeastLeapS || span_s >= turn_s;
}

const char* StampScreen::follow_outliers(Stream& stream) const {
  const Outliers& outliers = stream.outliers;
  const std::int64_t span_ns = outliers.last_ns - outliers.first_ns;
  const std::int64_t period_ns = span_ns / outliers.count;
  const double ahead_s = seconds_between(outliers.newest_then_ns, outliers.first_ns + stream.offset_ns);
  const bool others_went_on = 3 * (newest_ns_ - outliers.newest_then_ns) > span_ns;
  if (ahead_s > 0 && !others_went_on &&
      ahead_s <= std::max(kLongestGapS, 5e-9 * static_cast<double>(period_ns))) {
    return kGap;
  }
  // The first outlier was due one period after the last good sample, unless the stream had paused.
  const bool had_paused =
      !stream.has_begun() || !stream.cadence.is_recent(outliers.newest_then_ns, kLeastLeapS);
  const std::int64_t usual_ns =
      stream.cadence.period_s() > 0 ? whole_ns(stream.cadence.period_s()) : period_ns;
  const std::int64_t due_ns = had_paused ? outliers.newest_then_ns : stream.cadence.last_ns() + usual_ns;
  stream.offset_ns = std::max(due_ns + span_ns, newest_ns_ - whole_ns(kLateWindowS)) - outliers.last_ns;
  return kClockStep;
}

std::int64_t StampScreen::accept(Stream& stream, std::int64_t stamp_ns, const char* cause,
                                 SensorCounts& counts) {
  const std::int64_t time_ns = stamp_ns + stream.offset_ns;
  if (stream.continues_outliers(stamp_ns) && (cause == kClockStep || stream.outliers.reason == kFarFuture)) {
    // What looked like stray stamps was the start of this.
    const auto strays = counts.dropped.find(stream.outliers.reason);
    strays->second -= stream.outliers.count;
    if (strays->second == 0) counts.dropped.erase(strays);
    counts.dropped[cause] += stream.outliers.count;
  }
  if (stream.cadence.period_s() > 0 && !stream.cadence.is_recent(time_ns, 0.1)) ++counts.noticed[kGap];
  if (seconds_between(stream.cadence.last_ns(), time_ns) > 2.5 * stream.cadence.period_s()) {
    stream.skipped_from_ns = stream.cadence.last_ns();
  }
  stream.outliers = {};
  stream.cadence.tick(time_ns);
  stream.last_stamp_ns = stamp_ns;
  if (first_ns_ == kNeverNs) first_ns_ = time_ns;
  newest_ns_ = std::max(newest_ns_, time_ns);

  std::int64_t slowest_ns = -stream.offset_ns;
  if (slowest_ns > reported_offset_ns_) {
    for (const Stream& other : streams_) {
      if (other.cadence.is_recent(newest_ns_, kLeastSilenceS))
        slowest_ns = std::min(slowest_ns, -other.offset_ns);
    }
    reported_offset_ns_ = std::max(reported_offset_ns_, slowest_ns);
  }
  return time_ns;
}

bool StampScreen::is_silent(std::size_t sensor) const {
  const Cadence& cadence = streams_[sensor].cadence;
  if (cadence.period_s() > 0) return !cadence.is_recent(newest_ns_, kLeastSilenceS + kLateWindowS / 2);
  return seconds_between(std::max(first_ns_, cadence.last_ns()), newest_ns_) > 2;
}

}  // namespace treadlight
