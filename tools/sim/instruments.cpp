#include "tools/sim/instruments.h"

#include <utility>

#include "geometry/rotation.h"

namespace treadlight::sim {
namespace {

constexpr double kGravityMS2 = 9.80665;

// Standard deviations. Noise is a density, per root hertz; a walk is per root second.
constexpr double kGyroScale = 0.004;
constexpr double kGyroBiasRadS = 0.003;
constexpr double kGyroWalkRadS = 2e-5;
constexpr double kGyroNoiseRadS = 1.5e-4;
constexpr double kAccelBiasMS2 = 0.03;
constexpr double kAccelNoiseMS2 = 2e-3;
constexpr double kWheelSize = 0.003;
constexpr double kRangeNoiseM = 0.001;

Eigen::Matrix3d world_from_body(const BodyPose& pose) { return rotation_from_rpy(to_eigen(pose.rpy_rad)); }

Eigen::Vector3d place_in_world(const BodyPose& pose, const Mount& mount) {
  return to_eigen(pose.position_m) + world_from_body(pose) * to_eigen(mount.xyz_m);
}

}  // namespace

ImuModel::ImuModel(const Mount& mount, double rate_hz, Random random)
    : mount_(mount), rate_hz_(rate_hz), random_(random) {
  for (int axis = 0; axis < 3; ++axis) {
    gyro_scale_[axis] = 1 + random_.normal(kGyroScale);
    gyro_bias_rad_s_[axis] = random_.normal(kGyroBiasRadS);
    accel_bias_m_s2_[axis] = random_.normal(kAccelBiasMS2);
  }
}

ImuReading ImuModel::read(const Motion& motion, double time_s) {
  // Differences of the true pose cannot disagree with it, and bring the lever arm's share by themselves.
  constexpr double kStepS = 0.002;
  time_s = std::min(time_s, motion.duration_s() - kStepS);
  const BodyPose before = motion.pose_at(time_s - kStepS);
  const BodyPose now = motion.pose_at(time_s);
  const BodyPose after = motion.pose_at(time_s + kStepS);
  const Eigen::Matrix3d sensor_from_body = body_from_sensor(mount_).transpose();
  const Eigen::Vector3d rate_rad_s =
      sensor_from_body * vector_from_rotation(world_from_body(before).transpose() * world_from_body(after)) /
      (2 * kStepS);
  const Eigen::Vector3d acceleration_m_s2 =
      (place_in_world(before, mount_) - 2 * place_in_world(now, mount_) + place_in_world(after, mount_)) /
      (kStepS * kStepS);
  const Eigen::Vector3d force_m_s2 = sensor_from_body * world_from_body(now).transpose() *
                                     (acceleration_m_s2 + Eigen::Vector3d(0, 0, kGravityMS2));

  const double root_rate = std::sqrt(rate_hz_);
  Vector3 gyro{};
  Vector3 accel{};
  for (int axis = 0; axis < 3; ++axis) {
    gyro_bias_rad_s_[axis] += random_.normal(kGyroWalkRadS / root_rate);
    gyro[axis] = gyro_scale_[axis] * rate_rad_s[axis] + gyro_bias_rad_s_[axis] +
                 random_.normal(kGyroNoiseRadS * root_rate);
    accel[axis] = force_m_s2[axis] + accel_bias_m_s2_[axis] + random_.normal(kAccelNoiseMS2 * root_rate);
  }
  return {gyro, accel};
}

EncoderModel::EncoderModel(Drive drive, double track_factor, const WheelSettings& settings, Random random)
    : drive_(std::move(drive)), track_factor_(track_factor), wraps_at_(settings.wraps_at) {
  for (double& ticks_per_m : ticks_per_m_) {
    ticks_per_m =
        settings.ticks_per_turn / (2 * kPi * drive_.wheel_radius_m * (1 + random.normal(kWheelSize)));
  }
}

WheelReading EncoderModel::read(const Motion& motion, double time_s) const {
  const auto [forward_m, left_m, turn_rad] = motion.rolled_at(time_s);
  WheelReading reading;
  if (drive_.type == DriveType::mecanum) {
    const double arc_m = turn_rad * track_factor_ * (drive_.track_m + drive_.wheelbase_m) / 2;
    reading.values = {forward_m - left_m - arc_m, forward_m + left_m + arc_m, forward_m + left_m - arc_m,
                      forward_m - left_m + arc_m};
    reading.count = 4;
  } else {
    const double arc_m = turn_rad * track_factor_ * drive_.track_m / 2;
    reading.values = {forward_m - arc_m, forward_m + arc_m};
    reading.count = 2;
  }
  for (std::size_t wheel = 0; wheel < reading.count; ++wheel) {
    const double ticks = std::floor(reading.values[wheel] * ticks_per_m_[wheel]);
    reading.values[wheel] = wraps_at_ > 0 ? ticks - wraps_at_ * std::floor(ticks / wraps_at_) : ticks;
  }
  return reading;
}

RangeReading read_range(const World& world, const Mount& mount, const BodyPose& pose, Random& random) {
  const Eigen::Vector3d place_m = place_in_world(pose, mount);
  const double height_m = place_m.z() - world.ground_height_m(place_m.x(), place_m.y());
  return {height_m / world_from_body(pose)(2, 2) + random.normal(kRangeNoiseM)};
}

}  // namespace treadlight::sim
