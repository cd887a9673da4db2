#include "fusion/filter_estimator.h"

#include <algorithm>
#include <vector>

#include "fusion/pose_blender.h"
#include "fusion/timeline.h"

namespace treadlight {
namespace {

constexpr double kLeastLeadS = 0.004;  // below this, going back in time is not worth its cost
constexpr double kLongestImuIntervalS = 0.4;

}  // namespace

struct FilterEstimator::Parts {
  Parts(const Rig& rig, const Learnt& learnt)
      : timeline(Filter(rig, learnt)),
        last_ns(rig.sensors.size(), kNeverNs),
        lead_ns(rig.sensors.size(), 0) {}

  void start(std::int64_t time_ns) {
    if (!started) timeline.start(time_ns);
    started = true;
  }

  Timeline timeline;
  PoseBlender blender;
  bool started = false;
  std::vector<std::int64_t> last_ns;  ///< an IMU's last time, or when a camera's last frame took effect
  std::vector<std::int64_t> lead_ns;  ///< how long before their stamps a camera's frames take effect
};

FilterEstimator::FilterEstimator(const Rig& rig, const Learnt& learnt)
    : parts_(std::make_unique<Parts>(rig, learnt)) {}

FilterEstimator::~FilterEstimator() = default;

bool FilterEstimator::reaches(std::int64_t time_ns) const {
  return !parts_->started || time_ns >= parts_->timeline.earliest_ns();
}

std::int64_t FilterEstimator::exposure_ns(std::size_t sensor, std::int64_t stamp_ns) const {
  if (!parts_->started) return stamp_ns;
  return std::max(
      {stamp_ns - parts_->lead_ns[sensor], parts_->last_ns[sensor] + 1, parts_->timeline.earliest_ns()});
}

CameraPrediction FilterEstimator::predict(std::size_t sensor, std::int64_t stamp_ns) {
  parts_->start(stamp_ns);
  return parts_->timeline.at(exposure_ns(sensor, stamp_ns)).predict(sensor);
}

bool FilterEstimator::add(const Measurement& measurement) {
  Parts& parts = *parts_;
  parts.start(measurement.time_ns);
  std::int64_t& last_ns = parts.last_ns[measurement.sensor];
  if (std::holds_alternative<FrameMeasurement>(measurement.value)) {
    last_ns = exposure_ns(measurement.sensor, measurement.time_ns);
    const bool believed = parts.timeline.insert(measurement, last_ns);
    const double offset_s = parts.timeline.filter().time_offset_s(measurement.sensor);
    parts.lead_ns[measurement.sensor] = offset_s < kLeastLeadS ? 0 : whole_ns(offset_s);
    return believed;
  }
  std::int64_t effect_ns = measurement.time_ns;
  if (std::holds_alternative<ImuMeasurement>(measurement.value)) {
    const double interval_s = seconds_between(last_ns, measurement.time_ns);
    if (interval_s > ImuSignal::kLongestBlindS && interval_s < kLongestImuIntervalS) {
      effect_ns = std::max(last_ns, parts.timeline.earliest_ns());
    }
    last_ns = measurement.time_ns;
  }
  return parts.timeline.insert(measurement, effect_ns);
}

State FilterEstimator::state(std::int64_t time_ns) {
  parts_->start(time_ns);
  return parts_->blender.follow(parts_->timeline.at(time_ns).estimate());
}

Learnt FilterEstimator::learnt() const { return parts_->timeline.filter().learnt(); }

}  // namespace treadlight
