#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "treadlight/odometer.h"
#include "treadlight/vectors.h"

namespace treadlight::calibrate {

/// Per root hertz. Each is the RMS over the three axes.
struct NoiseFit {
  std::optional<LearntValue> density;
  std::optional<LearntValue> walk;  ///< empty if the rest was too short to show it
};

/// The Allan variance of a gyro or an accelerometer at octaves of its period, in constant memory. Seconds in
/// which the sensor was disturbed are left out.
class AllanVariance {
 public:
  /// The mean of one second may be `tolerance` from that of the one before, in the signal's unit.
  explicit AllanVariance(double tolerance) : tolerance_(tolerance) {}

  void add(std::int64_t time_ns, const Vector3& value);
  /// Pools another log of the same sensor, if it has the same period.
  void merge(const AllanVariance& other);

  double quiet_s() const { return quiet_s_; }
  double disturbed_s() const { return disturbed_s_; }
  /// The largest mean of a quiet second.
  double largest_mean() const { return largest_mean_; }

  /// White noise, a flat floor and a random walk, by weighted least squares.
  NoiseFit fit() const;

 private:
  struct Octave {
    std::optional<Vector3> last;
    bool last_is_paired = false;
    double squares = 0;
    double count = 0;
  };

  void close_second(double length_s);
  void feed(std::size_t level, const Vector3& mean);

  double tolerance_;
  std::vector<Octave> octaves_;
  std::vector<Vector3> second_;
  std::optional<Vector3> last_mean_;
  std::int64_t second_ns_ = 0;
  double samples_ = 0;
  double quiet_s_ = 0;
  double disturbed_s_ = 0;
  double largest_mean_ = 0;
};

}  // namespace treadlight::calibrate
