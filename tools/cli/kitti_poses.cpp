#include "tools/cli/kitti_poses.h"

#include <algorithm>
#include <utility>

#include "text/numbers.h"

namespace treadlight {
namespace {

constexpr int kDecimals = 9;

}  // namespace

KittiPoses::KittiPoses(const Rig& rig, TrajectoryFiles::Write write)
    : write_(std::move(write)), body_from_optical_(kSensorFromOptical) {
  const auto camera = std::find_if(rig.sensors.begin(), rig.sensors.end(),
                                   [](const Sensor& sensor) { return sensor.type == SensorType::camera; });
  if (camera == rig.sensors.end()) return;
  camera_ = camera - rig.sensors.begin();
  body_from_optical_ = pose_of(camera->mount) * kSensorFromOptical;
}

void KittiPoses::add(const Sample& sample, const std::optional<State>& state) {
  if (!camera_) return;
  if (state) odom_from_body_ = {state->position_m, state->odom_from_body};
  if (sample.sensor == camera_) write_row();
}

void KittiPoses::add(const State& state) {
  if (camera_) return;
  odom_from_body_ = {state.position_m, state.odom_from_body};
  write_row();
}

void KittiPoses::write_row() {
  const Pose odom_from_optical = odom_from_body_ * body_from_optical_;
  if (!first_from_odom_) first_from_odom_ = inverse(odom_from_optical);
  std::string row;
  for (const double value : matrix_of(*first_from_odom_ * odom_from_optical)) {
    if (!row.empty()) row += ' ';
    append_rounded(value, kDecimals, row);
  }
  write_(row += '\n');
}

}  // namespace treadlight
