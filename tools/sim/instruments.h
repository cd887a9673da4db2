#pragma once

// Models of the sensors that give numbers. Each draws its fixed errors once, and its noise at every reading.

#include "tools/sim/motion.h"
#include "tools/sim/random.h"
#include "tools/sim/world.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight::sim {

/// A consumer MEMS part. It reads in rad/s and m/s².
class ImuModel {
 public:
  ImuModel(const Mount& mount, double rate_hz, Random random);
  ImuReading read(const Motion& motion, double time_s);

 private:
  Mount mount_;
  double rate_hz_;
  Random random_;
  Vector3 gyro_scale_{};
  Vector3 gyro_bias_rad_s_{};
  Vector3 accel_bias_m_s2_{};
};

/// Tick counters on wheels that are each a little off their nominal size.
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

RangeReading read_range(const World& world, const Mount& mount, const BodyPose& pose, Random& random);

}  // namespace treadlight::sim
