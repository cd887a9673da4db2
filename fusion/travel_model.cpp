#include "fusion/travel_model.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;
using Form = Calibration::Form;

constexpr double kShortestIntervalS = 0.015;
constexpr Calibration::Prior kScale{1, 0.025, 0.5};
constexpr Calibration::Prior kSideGain{1, 0.06, 0.6, 0.5};
constexpr double kVeerAtRims = 0.003;  // wheels a little unequal, or steering a little off centre

// Calibration changes with the ground and the load, per root metre.
constexpr double kScaleWalk = 3e-4;
constexpr double kTurnGainWalk = 0.03;  // relative to Traction::track_sigma
constexpr double kSideGainWalk = 0.015;

// Wheels that disagree for this long while the robot moves may be miscalibrated rather than slipping.
// The limits on what is then reopened keep a stall or a spin from ever passing for calibration.
constexpr double kLongestDisputeS = 4;
constexpr double kWidestScale = 0.04;
constexpr double kWidestGain = 0.3;
constexpr double kWidestVeer = 0.02;

constexpr double kStampJitterS = 0.0005;
constexpr double kLagS = 0.01;  // behind the other sensors, which shows when the speed changes
constexpr double kLeastErrorM = 5e-5;

constexpr double kDiscordMemoryS = 0.8;
constexpr double kUsualDiscord = 0.012;
constexpr double kSlipPerSlope = 0.4;
constexpr double kLevelSlope = 0.03;
constexpr double kSlightSlipLastsS = 10;

/// A gyro and the distance between two chips are a standard of length. One chip takes its scale from the
/// wheels.
bool shows_length(const Circumstances& now) { return now.ground_cameras > 0 || (now.chips > 1 && now.gyro); }

}  // namespace

TravelModel::TravelModel(const Drive& drive, const Sensor& sensor, Belief& belief, MotionModel& motion,
                         Calibration& calibration)
    : drive_(drive.type), traction_(traction_of(drive.type)), lever_m_(turning_lever_m(drive)) {
  const bool wheels = sensor.type == SensorType::wheels;
  const Mount mount = wheels ? Mount{} : sensor.mount;
  axes_ = body_from_sensor(mount);
  Vector6d turning;
  turning << Vector3d::Zero(), axes_.col(2) * lever_m_;
  channels_.emplace_back(belief, motion, travel_along(axes_.col(0), to_eigen(mount.xyz_m)));
  channels_.emplace_back(belief, motion, turning);
  if (!wheels || is_holonomic(drive.type))
    channels_.emplace_back(belief, motion, travel_along(axes_.col(1), to_eigen(mount.xyz_m)));

  const std::string stem = "sensors." + sensor.name + ".";
  const Calibration::Prior turn_gain{1, traction_.track_sigma, 0.8, 0.2};
  const bool by_track = wheels && drive.track_m > 0 &&
                        (drive.type == DriveType::differential || drive.type == DriveType::skid ||
                         drive.type == DriveType::tracked);
  scale_ = calibration.add(belief, stem + "scale", kScale);
  turn_gain_ = by_track
                   ? calibration.add(belief, stem + "track_m", turn_gain, drive.track_m, Form::reciprocal)
                   : calibration.add(belief, stem + "turn_scale", turn_gain);
  const bool steered = drive.type == DriveType::ackermann || drive.type == DriveType::tricycle;
  veer_ =
      calibration.add(belief, stem + "veer_rad_m", {0, kVeerAtRims * (steered ? 2 : 1), 0.1}, 1 / lever_m_);
  if (channels_.size() <= kLeft) return;
  side_gain_ = wheels && drive.type == DriveType::mecanum
                   ? calibration.add(belief, stem + "straying_angle_deg", kSideGain, 1, Form::slope)
                   : calibration.add(belief, stem + "side_scale", kSideGain);
}

bool TravelModel::add(std::int64_t time_ns, const TravelMeasurement& measurement) {
  const BodyTravel& travel = measurement.travel;
  const double interval_s = seconds_between(cadence_.last_ns(), time_ns);
  cadence_.tick(time_ns);
  resolution_m_ = measurement.resolution_m;
  const std::array<bool, 3> measured{travel.forward_m.has_value(), travel.turn_rad.has_value(),
                                     travel.left_m.has_value()};
  const bool is_start = !(measured[kForward] || measured[kTurn] || measured[kLeft]);
  if (!is_start) measured_ = measured;
  for (std::size_t i = 0; i < 3; ++i) running_[i] = running_[i] && measured[i];

  const Vector3d step_m(travel.forward_m.value_or(0), travel.turn_rad.value_or(0) * lever_m_,
                        travel.left_m.value_or(0));
  collected_m_ += step_m;
  compare_wheels(measurement.rims, interval_s);
  // An encoder that rests on an edge dithers by a tick, and a measured speed is never quite zero.
  wandered_m_ = wandered_m_ * std::exp(-interval_s / 2) + step_m;
  if (wandered_m_.cwiseAbs().maxCoeff() <= 3e-4 + 1.1 * resolution_m_) return false;
  wandered_m_.setZero();
  return true;
}

void TravelModel::compare_wheels(const RimTravel& rims, double interval_s) {
  discord_m_ *= std::exp(-interval_s / kDiscordMemoryS);
  if (rims.count != 4) return;
  const Eigen::Vector2d front_less_rear(rims.metres[0] - rims.metres[2], rims.metres[1] - rims.metres[3]);
  if (drive_ == DriveType::mecanum) discord_m_.x() += front_less_rear.sum() / 2;
  if (drive_ == DriveType::differential || drive_ == DriveType::skid || drive_ == DriveType::tracked)
    discord_m_ += front_less_rear;
}

double TravelModel::discord_m_s() const {
  const double beyond_counting_m = discord_m_.cwiseAbs().maxCoeff() - 2 * resolution_m_ - 2e-4;
  return std::max(0.0, beyond_counting_m / kDiscordMemoryS - kUsualDiscord * smooth_m_s_.cwiseAbs().sum());
}

bool TravelModel::is_due() const {
  return seconds_between(applied_ns_, last_ns()) >= kShortestIntervalS ||
         !(running_[kForward] || running_[kTurn] || running_[kLeft]);
}

Claim TravelModel::claim(const Belief& belief, std::size_t direction, const Vector3d& read_m) const {
  const int gain = gain_of(direction);
  const double own_m = read_m[static_cast<int>(direction)];
  const double gained_m = gain == kAbsent ? own_m : belief.value(gain) * own_m;
  Claim claim;
  claim.travel_m = belief.value(scale_) * gained_m;
  claim.by_calibration.add(scale_, gained_m);
  claim.by_calibration.add(gain, belief.value(scale_) * own_m);
  if (direction == kTurn) {
    claim.travel_m += belief.value(veer_) * read_m[kForward];
    claim.by_calibration.add(veer_, read_m[kForward]);
  }
  return claim;
}

// A filter likes small motions, and would shrink them through any uncertain gain. So the calibration meets
// only the evidence of a sensor that can correct it.
void TravelModel::route_errors(Claim& said, Belief& belief, MotionModel& motion, std::size_t direction,
                               const Circumstances& now) const {
  const Witnesses witnesses = direction == kTurn ? turn_witnesses(now) : travel_witnesses(now);
  Vector6d moved = Vector6d::Zero();
  if (direction == kTurn) {
    moved.tail<3>() = axes_.col(2) / lever_m_;
  } else {
    moved.head<3>() = axes_.col(direction == kForward ? 0 : 1);
  }
  if (witnesses.steady) {
    // The slope is taken at the expected travel, which has none of this reading's noise.
    const int gain = gain_of(direction);
    const double slope = belief.value(scale_) * (gain == kAbsent ? 1 : belief.value(gain));
    Vector3d expected_m = collected_m_;
    expected_m[static_cast<int>(direction)] +=
        (channels_[direction].expected_m(belief) - said.travel_m) / slope;
    said.by_calibration = claim(belief, direction, expected_m).by_calibration;
    if (direction == kTurn || shows_length(now)) return;
    LinearForm seen;
    LinearForm unseen;
    for (const LinearForm::Term& term : said.by_calibration)
      (term.state == scale_ ? unseen : seen).add(term.state, term.weight);
    motion.misplace(belief, moved, unseen, 0);
    said.by_calibration = seen;
    return;
  }
  // The calibration's uncertainty goes straight to the pose. With no accelerometer either, so does the
  // creep, but for a little that lets two such sensors differ.
  const double unseen_m2 = witnesses.drifting ? 0 : 0.97 * said.creep_m2;
  motion.misplace(belief, moved, said.by_calibration, std::sqrt(unseen_m2));
  said.by_calibration = {};
  said.creep_m2 -= unseen_m2;
}

// Noise that grew with the reading itself would favour small readings, hence the smoothed speeds.
void TravelModel::add_noise(Claim& claim, std::size_t direction) {
  const double dt = claim.interval_s;
  const auto creep_m2 = [&](double figure, std::size_t cause) {
    return Traction::variance(figure, smooth_m_s_[static_cast<int>(cause)] * dt,
                              smooth_m_s_.cwiseAbs().sum());
  };
  claim.creep_m2 = squared(kLeastErrorM) * dt +
                   creep_m2(direction == kForward ? traction_.forward : traction_.across, kForward) +
                   creep_m2(traction_.turning / (direction == kTurn ? 1 : 2), kTurn) +
                   creep_m2(direction == kLeft ? traction_.strafing : traction_.across, kLeft);

  History& history = histories_[direction];
  const double smooth_m_s = smooth_m_s_[static_cast<int>(direction)];
  const double speed_m_s = collected_m_[static_cast<int>(direction)] / dt;
  if (history.readings > 0)
    claim.creep_m2 += squared(kLagS * (smooth_m_s - history.smooth_m_s)) * std::max(1.0, 0.3 / dt);
  // The third difference of a count holds twenty times the variance of one reading.
  if (history.readings >= 2) {
    const double bend_m =
        (speed_m_s - 2 * history.speed_m_s + history.earlier_speed_m_s) * std::min(dt, 0.05);
    history.jitter_m2 += (squared(bend_m) / 20 - history.jitter_m2) / (history.readings - 1);
  }
  history = {speed_m_s, history.speed_m_s, smooth_m_s, history.jitter_m2, std::min(history.readings + 1, 20)};
  claim.jitter_m2 = std::max(history.jitter_m2, squared(resolution_m_) / 12) +
                    squared(kStampJitterS * smooth_m_s) + squared(kLeastErrorM);
}

double TravelModel::apply(Belief& belief, MotionModel& motion, const Circumstances& now) {
  const double interval_s = seconds_between(applied_ns_, last_ns());
  smooth_m_s_ +=
      std::min(1.0, interval_s / Circumstances::kSmoothingS) * (collected_m_ / interval_s - smooth_m_s_);
  double doubt_m_s = 0;
  bool calm = true;
  for (std::size_t direction = 0; direction < channels_.size(); ++direction) {
    RollingChannel& channel = channels_[direction];
    if (!running_[direction]) {
      channel.restart(belief);
      histories_[direction].readings = 0;
      running_[direction] = true;
      continue;
    }
    const Witnesses witnesses = direction == kTurn ? turn_witnesses(now) : travel_witnesses(now);
    Claim said = claim(belief, direction, collected_m_);
    said.interval_s = interval_s;
    said.speed_m_s = collected_m_.cwiseAbs().sum() / interval_s;
    add_noise(said, direction);
    // One side that spins, as a gyro shows, spoils the forward travel too.
    if (direction == kForward && channels_[kTurn].is_slipping() && !now.sees_ground()) {
      said.creep_m2 += squared(channels_[kTurn].slip_speed_m_s()) * 0.1 * interval_s;
    }
    // A chip is too noisy to show a small slip, but wheels that differ from each other do, and a slope causes
    // one.
    if (now.chips > 0) {
      const double slope = std::max(0.0, std::abs(belief.rotation(motion.pose())(2, 0)) - kLevelSlope);
      const double slip_m_s =
          std::max(discord_m_s(), kSlipPerSlope * slope * std::abs(smooth_m_s_[kForward]));
      said.creep_m2 += squared(slip_m_s) * kSlightSlipLastsS * interval_s;
    }
    route_errors(said, belief, motion, direction, now);
    channel.measure(belief, said);

    if (channel.test(belief, said, witnesses)) doubt_m_s = std::max(doubt_m_s, channel.slip_speed_m_s());
    calm = calm && channel.is_calm() && !channel.is_slipping();
  }
  if (applied_ns_ != kNeverNs) {
    gripping_s_ = calm && now.moves() ? gripping_s_ + interval_s : 0;
    drift(belief, now, interval_s);
  }
  collected_m_.setZero();
  applied_ns_ = last_ns();
  return doubt_m_s;
}

void TravelModel::drift(Belief& belief, const Circumstances& now, double interval_s) {
  const Vector3d travel_m = collected_m_.cwiseAbs();
  belief.widen(scale_, squared(kScaleWalk) * travel_m.sum(), kScale.sigma);
  belief.widen(turn_gain_, squared(kTurnGainWalk * traction_.track_sigma) * travel_m[kTurn],
               traction_.track_sigma);
  belief.widen(side_gain_, squared(kSideGainWalk) * travel_m[kLeft], kSideGain.sigma);

  if (slip() > 0.5 && now.moves()) disputed_s_ += interval_s;
  if (grips()) disputed_s_ = std::max(0.0, disputed_s_ - interval_s / 4);
  if (disputed_s_ < kLongestDisputeS) return;
  disputed_s_ = 0;
  if (channels_[kForward].is_slipping()) {
    if (now.ground_cameras > 0 && now.moves_along(0)) belief.widen(scale_, 1, kWidestScale);
    return;
  }
  if (channels_[kTurn].is_slipping()) {
    const bool turning = now.turns_about(2);
    belief.widen(turning ? turn_gain_ : veer_, 1, turning ? kWidestGain : kWidestVeer);
  }
  if (channels_.size() > kLeft && channels_[kLeft].is_slipping())
    belief.widen(side_gain_, 1, 2 * kSideGain.sigma);
}

void TravelModel::choose_learning(Belief& belief, const Circumstances& now) const {
  const bool travel_seen = grips() && shows_length(now);
  const bool turn_seen = grips() && now.sees_turning();
  belief.hold(scale_, !(travel_seen && now.moves_along(0)));
  belief.hold(side_gain_, !(grips() && now.sees_ground() && now.moves_along(1)));
  belief.hold(turn_gain_, !(turn_seen && now.turns_about(2)));
  belief.hold(veer_, !(turn_seen && now.moves_along(0)));
}

double TravelModel::slip() const {
  double most = 0;
  for (std::size_t i = 0; i < channels_.size(); ++i) {
    if (measured_[i]) most = std::max(most, channels_[i].slip());
  }
  return most;
}

}  // namespace treadlight
