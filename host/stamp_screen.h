#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "fusion/nanoseconds.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// Puts every sensor's stamps on one steady clock, and tells a stray stamp from a gap or a clock step:
/// a stray one stands alone, while after the others the samples go on from the new time.
class StampScreen {
 public:
  /// How far behind the newest sample of any sensor another may be.
  static constexpr double kLateWindowS = 0.5;

  explicit StampScreen(std::size_t sensors) : streams_(sensors) {}

  /// The sample's time on the steady clock; or nothing, with the reason added to `counts`.
  std::optional<std::int64_t> place(std::size_t sensor, std::int64_t stamp_ns, SensorCounts& counts);

  std::int64_t newest_ns() const { return newest_ns_; }
  /// The newest time on the input's clock. It follows a step forward, and runs on through a step back.
  std::int64_t reported_ns() const { return newest_ns_ + reported_offset_ns_; }
  std::int64_t last_ns(std::size_t sensor) const { return streams_[sensor].cadence.last_ns(); }
  bool is_silent(std::size_t sensor) const;

 private:
  /// Successive stamps that agree with each other, though not with the clock.
  struct Outliers {
    int count = 0;
    std::int64_t first_ns = 0;
    std::int64_t last_ns = 0;
    std::int64_t newest_then_ns = 0;
    const char* reason = "";
  };

  struct Stream {
    Cadence cadence;
    std::int64_t offset_ns = 0;  ///< from its stamps to the steady clock
    std::int64_t last_stamp_ns = kNeverNs;
    std::int64_t skipped_from_ns = kNeverNs;  ///< the time before its latest gap
    Outliers outliers;

    bool has_begun() const { return cadence.last_ns() != kNeverNs; }
    double leap_s() const;
    bool continues_outliers(std::int64_t stamp_ns) const;
  };

  bool fits(const Stream& stream, std::int64_t time_ns) const;
  bool adopt_an_offset(Stream& stream, std::int64_t stamp_ns) const;
  bool outliers_are_right(const Stream& stream) const;
  const char* follow_outliers(Stream& stream) const;
  std::int64_t accept(Stream& stream, std::int64_t stamp_ns, const char* cause, SensorCounts& counts);

  std::vector<Stream> streams_;
  std::int64_t first_ns_ = kNeverNs;
  std::int64_t newest_ns_ = kNeverNs;
  std::int64_t reported_offset_ns_ = 0;
};

}  // namespace treadlight
