#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fusion/wheel_kinematics.h"
#include "tools/calibrate/recording.h"

namespace treadlight::calibrate {

/// A short stretch of one log, on the reference's clock. The fit compares sums of these.
struct Cell {
  std::size_t log = 0;
  double from_s = 0;
  double to_s = 0;
};

/// The travel of the body's origin in a cell: forward, left and turn.
using Twist = std::array<double, 3>;

/// What an account depends on. Each starts where the rig has it.
enum Knob : std::uint8_t {
  kScale,     ///< true travel over the rig's; for a gyro, true turn over read
  kSize,      ///< the true track or wheelbase over the rig's, which divides the turn
  kSideGain,  ///< true sideways travel over nominal
  kVeer,      ///< wheels: the steering's offset in rad; an odometry sensor: its turn per metre
  kSlide,     ///< outwards, in metres per radian
  kPlaceX,
  kPlaceY,
  kYaw,       ///< added to the mount's
  kLate,      ///< seconds by which its stamps are late
  kContrast,  ///< the first of several differences between the wheels' radii
  kBias =
      kContrast + WheelReading::kMaxWheels - 1  ///< a gyro's, in the first log; one follows for each other
};

/// One sensor's account of the motion, or the truth's, for any setting of its knobs.
class Account {
 public:
  /// `index` is that of Recording::testimonies. The rig and the recordings must outlive this.
  Account(const Rig& rig, const std::vector<Recording>& recordings, std::size_t index);

  /// The same account, with its knobs where the rig has them.
  Account fresh() const { return {*rig_, *recordings_, index_}; }

  bool is_truth() const { return sensor == nullptr; }
  bool is(SensorType type) const { return sensor != nullptr && sensor->type == type; }
  bool is_drive() const { return is(SensorType::wheels) || is(SensorType::odometry); }
  /// "sensors.NAME" or "truth".
  std::string key() const;
  const Tally& tally(std::size_t log) const { return (*recordings_)[log].testimonies[index_].tally; }

  std::size_t contrast_count() const;
  /// A wheel's true radius over the rig's, apart from kScale. Their mean is 1.
  double wheel_share(std::size_t wheel) const;

  /// For stamps that are `shift_s` later than the reference's. The result lasts until the next call.
  const std::vector<Amounts>& amounts(const std::vector<Cell>& cells, double shift_s);
  /// The same. `turns` stands in if this account has no turn of its own, and may be empty.
  const std::vector<Twist>& twists(const std::vector<Cell>& cells, double shift_s,
                                   const std::vector<Twist>& turns);

  const Sensor* sensor = nullptr;
  bool has_travel = false;
  bool has_left = false;
  bool has_turn = false;
  bool has_steering = false;
  std::size_t wheel_count = 0;
  std::vector<double> knobs;

 private:
  Twist of_wheels(const Amounts& amounts, double interval_s) const;
  Twist at_its_place(const Amounts& amounts, const Cell& cell) const;

  const Rig* rig_;
  const std::vector<Recording>* recordings_;
  std::size_t index_;
  std::optional<WheelKinematics> kinematics_;
  std::array<double, WheelReading::kMaxWheels> wheel_scales_{};
  std::optional<double> amounts_shift_s_;
  std::vector<Amounts> amounts_;
  std::vector<double> twists_knobs_;
  std::vector<Twist> twists_;
};

}  // namespace treadlight::calibrate
