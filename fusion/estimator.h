#pragma once

#include <cstddef>
#include <cstdint>

#include "fusion/measurement.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// Measurements in any order across sensors, a smooth state out.
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// Whether a measurement with this time can still be taken into account.
  virtual bool reaches(std::int64_t time_ns) const = 0;

  /// What a frame with this stamp should show. The frame's measurement comes next, if at all.
  virtual CameraPrediction predict(std::size_t sensor, std::int64_t stamp_ns) = 0;
  /// When the frame with this stamp was taken, as far as is known.
  virtual std::int64_t exposure_ns(std::size_t sensor, std::int64_t stamp_ns) const = 0;

  /// Gives false if the other sensors outvoted the measurement.
  virtual bool add(const Measurement& measurement) = 0;

  /// `time_ns` does not decrease, and no measurement is later.
  virtual State state(std::int64_t time_ns) = 0;
  virtual Learnt learnt() const = 0;
};

}  // namespace treadlight
