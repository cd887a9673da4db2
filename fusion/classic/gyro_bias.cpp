#include "fusion/classic/gyro_bias.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "fusion/learnt_values.h"

namespace treadlight {
namespace {

constexpr double kLargestRadS = 0.5;
constexpr double kSpinSwingRadS = 1.5e-4;  // what the planet's spin can add as the robot faces about
constexpr double kLeastRestS = 0.5;        // a shorter one may be a passing moment of a motion

const Sensor* first_imu(const Rig& rig) {
  const auto found = std::find_if(rig.sensors.begin(), rig.sensors.end(),
                                  [](const Sensor& sensor) { return sensor.type == SensorType::imu; });
  return found == rig.sensors.end() ? nullptr : &*found;
}

std::string name_of(const Sensor& imu, int axis) {
  return "sensors." + imu.name + ".gyro_bias_" + "xyz"[axis] + "_rad_s";
}

}  // namespace

Eigen::Array3d GyroBias::Sums::mean_rad_s(const Eigen::Vector3d& spin_rad_s) const {
  return (read_rad - (body_from_odom_s * spin_rad_s).array()) / seconds;
}

GyroBias::GyroBias(const Rig& rig, const Learnt& earlier) {
  const Sensor* imu = first_imu(rig);
  if (imu == nullptr) return;
  tactical_ = imu->imu.grade == ImuGrade::tactical;
  for (int axis = 0; axis < 3; ++axis) {
    const auto found = earlier.find(name_of(*imu, axis));
    if (found == earlier.end() || std::isnan(found->second.value)) continue;
    const auto [value, sigma] = found->second;
    if (!(std::abs(value) < kLargestRadS && sigma >= 0 && sigma < kLargestRadS))
      throw unfit_learnt(found->first);
    earlier_.read_rad[axis] = value;
    earlier_.variance[axis] = sigma * sigma;
    earlier_.seconds = 1;
  }
}

void GyroBias::rest(const Portion& gyro, const Eigen::Matrix3d& odom_from_body, double interval_s) {
  const double measured_s = gyro.share.x() * interval_s;
  present_.read_rad += gyro.sum;
  present_.variance += gyro.variance;
  present_.body_from_odom_s += odom_from_body.transpose() * measured_s;
  present_.seconds += measured_s;
  moving_s_ = 0;
}

void GyroBias::move(double interval_s) {
  earlier_ = best();
  present_ = {};
  moving_s_ += interval_s;
}

GyroBias::Sums GyroBias::best() const {
  if (earlier_.seconds == 0) return present_;
  if (present_.seconds < kLeastRestS) return earlier_;
  const Eigen::Array3d change = present_.read_rad / present_.seconds - earlier_.read_rad / earlier_.seconds;
  const Eigen::Array3d noise = present_.sigma_rad_s().square() + earlier_.sigma_rad_s().square();
  const Eigen::Array3d by_heading(kSpinSwingRadS, kSpinSwingRadS, 0);
  if ((change.abs() > 3 * noise.sqrt() + by_heading).any()) return present_;
  return {earlier_.read_rad + present_.read_rad, earlier_.variance + present_.variance,
          earlier_.body_from_odom_s + present_.body_from_odom_s, earlier_.seconds + present_.seconds};
}

Eigen::Vector3d GyroBias::value_rad_s(const Eigen::Vector3d& spin_rad_s) const {
  const Sums sums = best();
  if (sums.seconds == 0) return Eigen::Vector3d::Zero();
  return sums.mean_rad_s(spin_rad_s) / (1 + (sums.sigma_rad_s() / usual_rad_s()).square());
}

Eigen::Array3d GyroBias::sigma_rad_s() const {
  const Sums sums = best();
  if (sums.seconds == 0) return Eigen::Array3d::Constant(usual_rad_s());
  return sums.sigma_rad_s() / (1 + (sums.sigma_rad_s() / usual_rad_s()).square()).sqrt();
}

// The error in heading is that of the bias times the time since the rest.
double GyroBias::heading_variance(double interval_s) const {
  return std::pow(sigma_rad_s().z(), 2) * (2 * moving_s_ + interval_s) * interval_s;
}

void GyroBias::report(const Rig& rig, const Eigen::Vector3d& spin_rad_s, Learnt& learnt) const {
  const Sensor* imu = first_imu(rig);
  if (imu == nullptr || best().seconds == 0) return;
  for (int axis = 0; axis < 3; ++axis)
    learnt[name_of(*imu, axis)] = {value_rad_s(spin_rad_s)[axis], sigma_rad_s()[axis]};
}

}  // namespace treadlight
