#include "tools/calibrate/account.h"

#include <algorithm>
#include <cmath>

#include "tools/report/sensor_steps.h"

namespace treadlight::calibrate {
namespace {

/// Right against left, rear against front, and one diagonal against the other.
constexpr std::array<std::array<double, 4>, 3> kFourWheelContrasts{
    {{-1, 1, -1, 1}, {-1, -1, 1, 1}, {-1, 1, 1, -1}}};

double learnt_or(const Rig& rig, const std::string& name, double nominal) {
  const auto found = rig.learnt.find(name);
  return found == rig.learnt.end() || std::isnan(found->second.value) ? nominal : found->second.value;
}

}  // namespace

Account::Account(const Rig& rig, const std::vector<Recording>& recordings, std::size_t index)
    : sensor(index < rig.sensors.size() ? &rig.sensors[index] : nullptr),
      knobs(kBias + recordings.size()),
      rig_(&rig),
      recordings_(&recordings),
      index_(index) {
  for (const Recording& recording : recordings) {
    const Testimony& testimony = recording.testimonies[index];
    if (testimony.tally.spans().empty()) continue;
    if (wheel_count > 0 && (wheel_count != testimony.wheel_count || has_steering != testimony.has_steering))
      throw Error(key() + ": has other wheels in one log than in another; calibrate on logs of one kind");
    has_travel = testimony.has_travel;
    has_left = testimony.has_left;
    has_turn = testimony.has_turn;
    has_steering = testimony.has_steering;
    wheel_count = testimony.wheel_count;
  }
  knobs[kScale] = knobs[kSize] = knobs[kSideGain] = 1;
  if (is_truth()) return;
  const std::string stem = key() + ".";
  knobs[kPlaceX] = place_of_steps_m(*sensor)[0];
  knobs[kPlaceY] = place_of_steps_m(*sensor)[1];
  if (is(SensorType::imu)) knobs[kScale] = learnt_or(rig, stem + "gyro_scale_z", 1);
  if (is_drive()) knobs[kSideGain] = learnt_or(rig, stem + "side_scale", 1);
  if (is(SensorType::odometry)) {
    knobs[kScale] = learnt_or(rig, stem + "scale", 1);
    knobs[kVeer] = learnt_or(rig, stem + "veer_rad_m", 0);
  }
  if (is(SensorType::odometry) || (is(SensorType::wheels) && rig.drive.type == DriveType::omni))
    knobs[kSize] = 1 / learnt_or(rig, stem + "turn_scale", 1);
  if (!is(SensorType::wheels)) return;
  kinematics_.emplace(rig.drive);
  knobs[kSlide] = learnt_or(rig, "drive.slide_m_rad", 0);
  if (rig.drive.type == DriveType::mecanum)
    knobs[kSideGain] = std::tan(learnt_or(rig, stem + "straying_angle_deg", 45) * M_PI / 180);
}

std::string Account::key() const { return is_truth() ? "truth" : "sensors." + sensor->name; }

std::size_t Account::contrast_count() const {
  if (wheel_count < 2) return 0;
  return is_holonomic(rig_->drive.type) ? wheel_count - 1 : has_steering ? 0 : 1;
}

double Account::wheel_share(std::size_t wheel) const {
  double share = 1;
  for (std::size_t contrast = 0; contrast < contrast_count(); ++contrast) {
    // An omni drive has Helmert's contrasts: each wheel against the mean of those before it.
    const double helmert = wheel <= contrast       ? -1 / (1 + static_cast<double>(contrast))
                           : wheel == contrast + 1 ? 1
                                                   : 0;
    share += knobs[kContrast + contrast] *
             (rig_->drive.type == DriveType::omni ? helmert : kFourWheelContrasts.at(contrast).at(wheel));
  }
  return share;
}

const std::vector<Amounts>& Account::amounts(const std::vector<Cell>& cells, double shift_s) {
  if (amounts_shift_s_ == shift_s) return amounts_;
  amounts_shift_s_ = shift_s;
  amounts_.clear();
  twists_knobs_.clear();
  for (const Cell& cell : cells)
    amounts_.push_back(tally(cell.log).between(cell.from_s + shift_s, cell.to_s + shift_s));
  return amounts_;
}

Twist Account::of_wheels(const Amounts& amounts, double interval_s) const {
  RimTravel rims;
  rims.count = wheel_count;
  for (std::size_t wheel = 0; wheel < wheel_count; ++wheel)
    rims.metres[wheel] = amounts[wheel] * wheel_scales_[wheel];
  if (has_steering) rims.steering_rad = amounts[kSteering] / interval_s + knobs[kVeer];
  const BodyTravel travel = kinematics_->body_travel(rims);
  return {travel.forward_m.value_or(0), travel.left_m.value_or(0) * knobs[kSideGain],
          travel.turn_rad.value_or(0) / knobs[kSize]};
}

Twist Account::at_its_place(const Amounts& amounts, const Cell& cell) const {
  const double scale = knobs[kScale];
  const double interval_s = cell.to_s - cell.from_s;
  if (is(SensorType::wheels)) return of_wheels(amounts, interval_s);
  if (is(SensorType::imu)) return {0, 0, scale * (amounts[kTurn] - knobs[kBias + cell.log] * interval_s)};
  if (is(SensorType::odometry)) {
    return {scale * amounts[kForward], scale * knobs[kSideGain] * amounts[kLeft],
            scale * amounts[kTurn] / knobs[kSize] + knobs[kVeer] * amounts[kForward]};
  }
  return {scale * (amounts[kForward] - amounts[kSwayX]) + amounts[kSwayX],
          scale * (amounts[kLeft] - amounts[kSwayY]) + amounts[kSwayY], amounts[kTurn]};
}

const std::vector<Twist>& Account::twists(const std::vector<Cell>& cells, double shift_s,
                                          const std::vector<Twist>& turns) {
  amounts(cells, shift_s);
  if (has_turn && !is(SensorType::wheels) && knobs == twists_knobs_) return twists_;
  twists_knobs_ = knobs;
  twists_.resize(cells.size());
  for (std::size_t wheel = 0; wheel < wheel_count; ++wheel)
    wheel_scales_[wheel] = knobs[kScale] * wheel_share(wheel);
  const double along = std::cos(knobs[kYaw]);
  const double across = std::sin(knobs[kYaw]);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto [forward_m, left_m, own_rad] = at_its_place(amounts_[i], cells[i]);
    // Wheels are a poor guide to their own slide.
    const bool borrows = (!has_turn || is(SensorType::wheels)) && !turns.empty();
    const double turn_rad = borrows ? turns[i][kTurn] : own_rad;
    twists_[i] = {along * forward_m - across * left_m + turn_rad * knobs[kPlaceY],
                  across * forward_m + along * left_m - turn_rad * (knobs[kPlaceX] + knobs[kSlide]),
                  has_turn ? own_rad : turn_rad};
  }
  return twists_;
}

}  // namespace treadlight::calibrate
