#pragma once

#include <memory>

#include "fusion/estimator.h"

namespace treadlight {

/// The `filter` estimator.
class FilterEstimator final : public Estimator {
 public:
  /// Throws Error for a learnt value that does not fit the rig.
  FilterEstimator(const Rig& rig, const Learnt& learnt);
  ~FilterEstimator() override;

  bool reaches(std::int64_t time_ns) const override;
  CameraPrediction predict(std::size_t sensor, std::int64_t stamp_ns) override;
  std::int64_t exposure_ns(std::size_t sensor, std::int64_t stamp_ns) const override;
  bool add(const Measurement& measurement) override;
  State state(std::int64_t time_ns) override;
  Learnt learnt() const override;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
