#include "tools/check/mount_angles.h"

#include "geometry/rotation.h"

namespace treadlight {
namespace {

Vector3 in_degrees(const Eigen::Vector3d& rpy_rad) {
  Vector3 rpy_deg = to_array(rpy_rad / kRadPerDeg);
  for (double& angle_deg : rpy_deg) angle_deg = std::remainder(angle_deg - 0.5, 360) + 0.5;  // 180, not -180
  return rpy_deg;
}

}  // namespace

Vector3 corrected_rpy_deg(const Mount& mount, const Eigen::Matrix3d& correction) {
  const Eigen::Matrix3d rotation = correction * body_from_sensor(mount);
  const double level = std::hypot(rotation(0, 0), rotation(1, 0));
  const Eigen::Vector3d rpy_rad(std::atan2(rotation(2, 1), rotation(2, 2)),
                                std::atan2(-rotation(2, 0), level), yaw_of(rotation));
  if (level < 0.5 * kRadPerDeg) {
    // Looking straight down or up, roll and yaw are one angle.
    return in_degrees({0, std::copysign(kPi / 2, rpy_rad.y()), std::atan2(-rotation(0, 1), rotation(1, 1))});
  }
  // Every rotation has a second set of angles. [0, 94, 0] is easier to picture than [180, 86, 180].
  const Vector3 first = in_degrees(rpy_rad);
  const Vector3 second = in_degrees({rpy_rad.x() + kPi, kPi - rpy_rad.y(), rpy_rad.z() + kPi});
  return to_eigen(second).lpNorm<1>() < to_eigen(first).lpNorm<1>() - 1 ? second : first;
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
