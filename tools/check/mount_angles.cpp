#include "tools/check/mount_angles.h"

#include "geometry/rotation.h"

namespace treadlight {

Vector3 corrected_rpy_deg(const Mount& mount, const Eigen::Matrix3d& correction) {
  const Eigen::Matrix3d rotation = correction * body_from_sensor(mount);
  const double level = std::hypot(rotation(0, 0), rotation(1, 0));
  Eigen::Vector3d rpy_rad(std::atan2(rotation(2, 1), rotation(2, 2)), std::atan2(-rotation(2, 0), level),
                          yaw_of(rotation));
  // Looking straight down, roll and yaw are one angle.
  if (level < 1e-6) rpy_rad = {0, rpy_rad.y(), std::atan2(-rotation(0, 1), rotation(1, 1))};
  Vector3 rpy_deg = to_array(rpy_rad / kRadPerDeg);
  for (double& angle_deg : rpy_deg) angle_deg += angle_deg < -179.5 ? 360 : 0;
  return rpy_deg;
}

void rotate(Witness& witness, const Eigen::Matrix3d& correction) {
  witness.motion.transform([&](const Channels& totals) {
    const Eigen::Vector3d linear = correction * Eigen::Vector3d(totals[kForward], totals[kLeft], totals[kUp]);
    const Eigen::Vector3d angular =
        correction * Eigen::Vector3d(totals[kRoll], totals[kPitch], totals[kTurn]);
    return Channels{linear.x(), linear.y(), linear.z(), angular.x(), angular.y(), angular.z()};
  });
}

double snapped_rad(double angle_rad, double reach_rad) {
  const double off_rad = std::remainder(angle_rad, kPi / 2);
  return std::abs(off_rad) <= reach_rad ? angle_rad - off_rad : angle_rad;
}

}  // namespace treadlight
