#pragma once

// Models of the sensors that give numbers. Each draws its fixed errors once, and its noise at every reading.

#include "tools/sim/motion.h"
#include "tools/sim/random.h"
#include "tools/sim/world.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight::sim {

/// Standard deviations, which are by default those of a consumer MEMS part. Noise is per root hertz, and a
/// walk per root second.
struct ImuErrors {
  double gyro_scale = 0.004;
  double gyro_bias_rad_s = 0.003;
  double gyro_walk_rad_s = 2e-5;
  double gyro_noise_rad_s = 1.5e-4;
  double accel_bias_m_s2 = 0.03;
  double accel_noise_m_s2 = 2e-3;
};

/// A small ring laser gyro: 150 ppm, 1 degree an hour, 0.125 degrees per root hour, and 1 mg.
constexpr ImuErrors kTacticalImu{1.5e-4, 4.8e-6, 3e-8, 3.6e-5, 0.01, 3e-4};

/// It reads in rad/s and m/s², and feels the planet's gravity and spin.
class ImuModel {
 public:
  ImuModel(const Mount& mount, double rate_hz, const ImuErrors& errors, const Site& site,
           double start_heading_deg, Random random);
  ImuReading read(const Motion& motion, double time_s);

 private:
  Mount mount_;
  double rate_hz_;
  ImuErrors errors_;
  double gravity_m_s2_;
  Vector3 spin_rad_s_{};  ///< in the world
  Random random_;
  Vector3 gyro_scale_{};
  Vector3 gyro_bias_rad_s_{};
  Vector3 accel_bias_m_s2_{};
};

/// Tick counters on wheels that are each a little off their nominal size. A skid drive with a wheelbase
/// has four.
class EncoderModel {
 public:
  EncoderModel(Drive drive, double track_factor, const WheelSettings& settings, Random random);
  WheelReading read(const Motion& motion, double time_s) const;

 private:
  Drive drive_;
  double track_factor_;
  double wraps_at_;
  std::array<double, 4> ticks_per_m_{};
};

RangeReading read_range(const World& world, const Mount& mount, const Motion& motion, double time_s,
                        Random& random);

}  // namespace treadlight::sim
