#include "tools/check/drive_parts.h"

#include "geometry/rotation.h"
#include "host/rig/column_names.h"

namespace treadlight {

Channels to_channels(const BodyTravel& travel) {
  return {travel.forward_m.value_or(0), travel.left_m.value_or(0), 0, 0, 0, travel.turn_rad.value_or(0)};
}

Channels body_travel(const Mount& mount, double x_m, double y_m, double turn_rad) {
  const Eigen::Matrix3d rotation = body_from_sensor(mount);
  const Eigen::Vector3d turn = rotation * Eigen::Vector3d(0, 0, turn_rad);
  const Eigen::Vector3d travel_m =
      rotation * Eigen::Vector3d(x_m, y_m, 0) - turn.cross(to_eigen(mount.xyz_m));
  return {travel_m.x(), travel_m.y(), 0, 0, 0, turn.z()};
}

DriveParts::DriveParts(const Drive& drive, const Witness& witness) {
  if (witness.is(SensorType::odometry)) {
    const Mount& mount = witness.sensor->mount;
    names_ = {"vx", "vy", "wz"};
    responses_ = {body_travel(mount, 1, 0, 0), body_travel(mount, 0, 1, 0), body_travel(mount, 0, 0, 1)};
    return;
  }
  for (const ColumnNames& layout : wheel_layouts(drive)) {
    if (layout.size() == witness.part_count) names_ = layout;
  }
  const WheelKinematics kinematics(drive);
  for (std::size_t wheel = 0; wheel < names_.size(); ++wheel) {
    RimTravel rims;
    rims.count = names_.size();
    rims.metres[wheel] = 1;
    responses_.push_back(to_channels(kinematics.body_travel(rims)));
  }
}

Channels DriveParts::motion(const Channels& parts) const {
  Channels sum{};
  for (std::size_t part = 0; part < responses_.size(); ++part) {
    for (const Channel channel : {kForward, kLeft, kTurn})
      sum[channel] += parts[part] * responses_[part][channel];
  }
  return sum;
}

}  // namespace treadlight
