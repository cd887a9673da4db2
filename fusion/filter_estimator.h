#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "fusion/measurement.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// The `filter` estimator: measurements in any order across sensors, a smooth state out.
class FilterEstimator {
 public:
  /// Throws Error for a learnt value that does not fit the rig.
  FilterEstimator(const Rig& rig, const Learnt& learnt);
  ~FilterEstimator();

  /// Whether a measurement with this time can still be taken into account.
  bool reaches(std::int64_t time_ns) const;

  /// What a frame with this stamp should show. The frame's measurement comes next, if at all.
  CameraPrediction predict(std::size_t sensor, std::int64_t stamp_ns);
  /// When the frame with this stamp was taken, as far as is known.
  std::int64_t exposure_ns(std::size_t sensor, std::int64_t stamp_ns) const;

  /// Gives false if the other sensors outvoted the measurement.
  bool add(const Measurement& measurement);

  /// `time_ns` does not decrease, and no measurement is later.
  State state(std::int64_t time_ns);
  Learnt learnt() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
