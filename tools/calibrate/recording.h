#pragma once

#include <string>
#include <vector>

#include "tools/calibrate/allan.h"
#include "tools/calibrate/tally.h"
#include "treadlight/odometer.h"

namespace treadlight::calibrate {

/// What one sensor, or the truth, said in one log.
struct Testimony {
  Tally tally;
  bool has_travel = false;
  bool has_left = false;
  bool has_turn = false;
  bool has_steering = false;
  std::size_t wheel_count = 0;
  AllanVariance gyro{0.01};
  AllanVariance accelerometer{0.15};
};

/// One log, as far as a calibration needs it. Its times count from the first sample.
struct Recording {
  std::vector<Testimony> testimonies;  ///< in the order of Rig::sensors, and then the truth's
  Learnt learnt;                       ///< what the filter found in it, for a rig with a camera
  std::vector<std::string> warnings;
};

/// Throws Error.
Recording record(const std::string& log, const Rig& rig, BackendChoice backend);

/// Whether an IMU lay still for long enough to show its noise, and nothing else saw motion.
bool is_at_rest(const Recording& recording, const Rig& rig);

}  // namespace treadlight::calibrate
