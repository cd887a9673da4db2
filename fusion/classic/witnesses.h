#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <vector>

#include "fusion/classic/sources.h"

namespace treadlight {

/// All of a rig's sensors, by what they tell. Of several of one kind, the first that covers a span counts.
class Witnesses {
 public:
  enum Kind { gyro, accelerometer, outside_turn, outside_up, wheels, side, floor, horizon, chip, kKinds };

  Witnesses(const Rig& rig, const Learnt& learnt);
  Witnesses(const Witnesses&) = delete;
  Witnesses& operator=(const Witnesses&) = delete;

  /// `gyro_offset_rad_s` is what the gyro reads when the robot does not turn. Gives false if the measurement
  /// was set aside.
  bool add(const Measurement& measurement, const Eigen::Vector3d& gyro_offset_rad_s);

  const std::vector<const Tally*>& of(Kind kind) const { return tallies_[kind]; }
  bool has(Kind kind) const { return !of(kind).empty(); }
  /// Not for `chip`, whose tallies are each about their own spot.
  Portion over(Kind kind, const Span& span) const;

  /// The travel of the body's origin by the flow chips; and the turn, if there are two or nothing else knows
  /// it. `tilt_rad` is the body's roll and pitch. `turn` comes before the chips' own, and `fallback` after
  /// it.
  Portion chips_over(const Span& span, const Eigen::Vector2d& tilt_rad, const Portion& turn,
                     const Portion& fallback) const;

  /// The time up to which every sensor that is still alive has reported.
  std::int64_t complete_ns(std::int64_t now_ns) const;
  /// Of the roll and pitch that the first `attitude` sensor gives.
  double outside_sigma_rad() const { return outside_sigma_rad_; }
  void report(Learnt& learnt) const;

 private:
  /// One sensor's sources, of which it has those that its type and roles call for.
  struct Entry {
    std::optional<ImuSource> imu;
    std::optional<AttitudeSource> attitude;
    std::optional<TravelSource> travel;
    std::optional<ChipSource> chip;
    std::array<std::optional<RoleSource>, FrameMeasurement::kMaxRoles> roles;
  };

  void open(const Rig& rig, std::size_t index, const Learnt& learnt);
  /// By an outside attitude or a gyro.
  Portion rotation_over(const Span& span, const Eigen::Vector3d& gyro_offset_rad_s) const;

  bool rolls_forward_;
  double outside_sigma_rad_ = 0;
  std::vector<Entry> entries_;  ///< by sensor
  std::array<std::vector<const Tally*>, kKinds> tallies_;
  std::vector<ChipSource*> chips_;
};

}  // namespace treadlight
