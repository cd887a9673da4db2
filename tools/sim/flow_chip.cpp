#include "tools/sim/flow_chip.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/sim/placing.h"

namespace treadlight::sim {
namespace {

constexpr double kBestQuality = 160;
constexpr double kPoorQuality = 30;     // half of the counts are lost
constexpr double kDepthOfField = 0.35;  // in the logarithm of the height
// Standard deviations.
constexpr double kGain = 0.01;
constexpr double kQualityNoise = 4;
constexpr double kCountsPerRootCount = 0.25;  // at the best quality

}  // namespace

FlowChipModel::FlowChipModel(const Sensor& sensor, ChipFlaws flaws, Random random)
    : mount_(sensor.mount),
      settings_(sensor.flow),
      flaws_(std::move(flaws)),
      random_(random),
      gain_(1 + random_.normal(kGain)) {}

FlowReading FlowChipModel::read(const Motion& motion, double time_s) {
  const BodyPose now = motion.pose_at(time_s);
  const BodyPose before = std::exchange(last_, now).value_or(now);
  const Eigen::Vector3d turn_rad =
      vector_from_rotation(world_from_body(before).transpose() * world_from_body(now));
  const Eigen::Vector3d shift_m = (world_from_body(before) * rotation_from_vector(turn_rad / 2)).transpose() *
                                  (place_in_world(now, mount_) - place_in_world(before, mount_));
  const double height_m = range_to_footing_m(motion, time_s, mount_);
  // A lens turns travel into an angle, and so cannot tell it from a tilt.
  const Eigen::Vector3d swept_rad = shift_m / height_m + Eigen::Vector3d(-turn_rad.y(), turn_rad.x(), 0);
  const Eigen::Vector3d due = body_from_sensor(mount_).transpose() *
                              (settings_.counts_per_rad * swept_rad + settings_.counts_per_m * shift_m);

  SurfaceChange surface;
  for (const SurfaceChange& change : flaws_.surfaces) surface = change.start_s <= time_s ? change : surface;
  const double blur = flaws_.focus_m > 0 ? std::log(height_m / flaws_.focus_m) / kDepthOfField : 0;
  const double quality = kBestQuality * surface.texture * std::exp(-blur * blur / 2);
  const double risen_m = height_m - mount_.xyz_m[2];
  const double scale = gain_ * surface.scale *
                       (1 + risen_m * (flaws_.scale_by_height[0] + risen_m * flaws_.scale_by_height[1])) /
                       (1 + std::pow(kPoorQuality / std::max(quality, 1.0), 4));
  const double sigma =
      kCountsPerRootCount * std::sqrt(scale * due.head<2>().norm() * kBestQuality / std::max(quality, 10.0));

  std::array<double, 2> counts{};
  for (int axis = 0; axis < 2; ++axis) {
    uncounted_[axis] += scale * due[axis] + random_.normal(sigma);
    counts[axis] = std::round(uncounted_[axis]) + 0.0;  // no negative zero
    uncounted_[axis] -= counts[axis];
  }
  return {counts[0], counts[1], std::max(0.0, std::round(quality + random_.normal(kQualityNoise)))};
}

}  // namespace treadlight::sim
