#pragma once

#include <string>
#include <vector>

#include "tools/sim/flaws.h"
#include "tools/sim/flow_chip.h"
#include "tools/sim/instruments.h"
#include "tools/sim/motion.h"
#include "tools/sim/world.h"
#include "treadlight/rig.h"

namespace treadlight::sim {

/// From `start_s` until the next change, pictures are `gain` times as bright as they should be.
struct ExposureChange {
  double start_s = 0;
  double gain = 1;
};

/// A sensor as the rig describes it, and what the rig does not say.
struct SimulatedSensor {
  Sensor described;  ///< a camera's intrinsics give the size of its pictures
  double rate_hz = 0;
  double latency_s = 0;       ///< by which its stamps are late
  Vector3 mount_error_deg{};  ///< added to the described angles
  Flaws flaws;
  std::vector<ExposureChange> exposure;
  ImuErrors imu_errors;
  ChipFlaws chip;
};

struct Scenario {
  std::string name;
  std::string description;
  Drive drive;              ///< differential, skid, tracked, ackermann or mecanum
  double track_factor = 1;  ///< the robot turns as if its track were this much wider than described
  double rocking_rad = 0;
  Scenery scenery;
  std::vector<Manoeuvre> manoeuvres;
  std::vector<SimulatedSensor> sensors;
  Site site;                     ///< without a latitude, the planet does not spin
  double start_heading_deg = 0;  ///< clockwise from north
  Learnt learnt;                 ///< of its sensors, as the rig gives it
};

/// Those that the program offers by name. The first is the demo.
std::vector<Scenario> built_in_scenarios();

/// Throws Error, naming those there are.
Scenario scenario_named(const std::string& name);

/// The rig that the robot's owner would write.
Rig described_rig(const Scenario& scenario);

}  // namespace treadlight::sim
