#include "tools/sim/instruments.h"

#include <utility>

#include "fusion/planet.h"
#include "tools/sim/placing.h"

namespace treadlight::sim {
namespace {

// Standard deviations.
constexpr double kWheelSize = 0.003;
constexpr double kRangeNoiseM = 0.001;

constexpr double kFrontSpin =
    0.25;  // by which the front wheels spin more than the mean, and the rear ones less

}  // namespace

ImuModel::ImuModel(const Mount& mount, double rate_hz, const ImuErrors& errors, const Site& site,
                   double start_heading_deg, Random random)
    : mount_(mount),
      rate_hz_(rate_hz),
      errors_(errors),
      gravity_m_s2_(constants_of(site.planet).gravity_m_s2),
      random_(random) {
  if (site.latitude_deg) {
    const Eigen::Vector3d pole =
        rotation_from_rpy(Eigen::Vector3d(0, -*site.latitude_deg, start_heading_deg) * kRadPerDeg).col(0);
    spin_rad_s_ = to_array(constants_of(site.planet).spin_rad_s * pole);
  }
  for (int axis = 0; axis < 3; ++axis) {
    gyro_scale_[axis] = 1 + random_.normal(errors_.gyro_scale);
    gyro_bias_rad_s_[axis] = random_.normal(errors_.gyro_bias_rad_s);
    accel_bias_m_s2_[axis] = random_.normal(errors_.accel_bias_m_s2);
  }
}

ImuReading ImuModel::read(const Motion& motion, double time_s) {
  // Differences of the true pose cannot disagree with it, and bring the lever arm's share by themselves.
  const double step_s = 2 * motion.step_s();
  time_s = std::min(time_s, motion.duration_s() - step_s);
  const BodyPose before = motion.pose_at(time_s - step_s);
  const BodyPose now = motion.pose_at(time_s);
  const BodyPose after = motion.pose_at(time_s + step_s);
  const Eigen::Matrix3d sensor_from_body = body_from_sensor(mount_).transpose();
  const Eigen::Vector3d rate_rad_s =
      sensor_from_body * vector_from_rotation(world_from_body(before).transpose() * world_from_body(after)) /
          (2 * step_s) +
      sensor_from_body * (world_from_body(now).transpose() * to_eigen(spin_rad_s_));
  const Eigen::Vector3d acceleration_m_s2 =
      (place_in_world(before, mount_) - 2 * place_in_world(now, mount_) + place_in_world(after, mount_)) /
      (step_s * step_s);
  const Eigen::Vector3d force_m_s2 = sensor_from_body * world_from_body(now).transpose() *
                                     (acceleration_m_s2 + Eigen::Vector3d(0, 0, gravity_m_s2_));

  const double root_rate = std::sqrt(rate_hz_);
  Vector3 gyro{};
  Vector3 accel{};
  for (int axis = 0; axis < 3; ++axis) {
    gyro_bias_rad_s_[axis] += random_.normal(errors_.gyro_walk_rad_s / root_rate);
    gyro[axis] = gyro_scale_[axis] * rate_rad_s[axis] + gyro_bias_rad_s_[axis] +
                 random_.normal(errors_.gyro_noise_rad_s * root_rate);
    accel[axis] =
        force_m_s2[axis] + accel_bias_m_s2_[axis] + random_.normal(errors_.accel_noise_m_s2 * root_rate);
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
    if (drive_.type == DriveType::skid && drive_.wheelbase_m > 0) {
      const double lead_m = kFrontSpin * motion.spun_m(time_s);
      reading.values = {forward_m - arc_m + lead_m, forward_m + arc_m + lead_m, forward_m - arc_m - lead_m,
                        forward_m + arc_m - lead_m};
      reading.count = 4;
    }
  }
  for (std::size_t wheel = 0; wheel < reading.count; ++wheel) {
    const double ticks = std::floor(reading.values[wheel] * ticks_per_m_[wheel]);
    reading.values[wheel] = wraps_at_ > 0 ? ticks - wraps_at_ * std::floor(ticks / wraps_at_) : ticks;
  }
  return reading;
}

RangeReading read_range(const World& world, const Mount& mount, const Motion& motion, double time_s,
                        Random& random) {
  const Eigen::Vector3d place_m = place_in_world(motion.pose_at(time_s), mount);
  const double bump_m = world.ground_height_m(place_m.x(), place_m.y());
  return {range_to_footing_m(motion, time_s, mount, bump_m) + random.normal(kRangeNoiseM)};
}

}  // namespace treadlight::sim
