#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace treadlight {

/// Puts a device's own stamps on our clock.
///
/// A sample arrives some time after it was taken, and never before. So the samples that came fastest lie on a
/// line, which gives the offset and the drift of the device's clock, less the shortest delay.
class ClockMap {
 public:
  /// A wrap of the device's counter after `wraps_after_s` goes unnoticed. Zero is for none that is known.
  explicit ClockMap(double wraps_after_s = 0) : wraps_after_s_(wraps_after_s) {}

  /// A stray stamp gives `arrival_ns`. So does a clock that has been reset, for the two
  /// samples that it takes to tell that from a stray.
  std::int64_t map(std::int64_t device_ns, std::int64_t arrival_ns);

  /// How often the device's clock has been found anew.
  std::int64_t steps() const { return steps_; }

 private:
  /// In seconds since the anchor.
  struct Point {
    double device_s = 0;
    double lag_s = 0;  ///< arrival less device time
  };

  double unwrapped(double device_s) const;
  void anchor(std::int64_t device_ns, std::int64_t arrival_ns);
  bool has_stepped(const Point& point, double arrival_s);
  void add(const Point& point);
  void fit_line();
  double lag_at(double device_s) const { return line_.lag_s + drift_ * (device_s - line_.device_s); }

  double wraps_after_s_;
  std::int64_t device_anchor_ns_ = 0;
  std::int64_t arrival_anchor_ns_ = 0;
  std::vector<Point> fastest_;  ///< one for each slice of time; the last slice is still open
  std::vector<Point> hull_;
  double slice_start_s_ = 0;
  Point line_;
  double drift_ = 0;
  Point applied_;  ///< the latest device time, and the lag that it was given
  int strays_ = 0;
  std::optional<double> slow_since_s_;
  std::int64_t steps_ = 0;
};

/// For a driver that says that its stamps are on our clock, which not all such drivers' are. They are taken
/// as they come while they lie shortly before their arrival, and mapped otherwise.
class DriverClock {
 public:
  std::int64_t map(std::int64_t stamp_ns, std::int64_t arrival_ns);
  bool is_foreign() const { return foreign_.value_or(false); }

 private:
  ClockMap map_;
  std::optional<bool> foreign_;
  std::optional<std::int64_t> contradicted_since_ns_;
};

}  // namespace treadlight
