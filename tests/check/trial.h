#pragma once

#include <functional>
#include <string>

#include "tools/check/finding.h"
#include "tools/sim/scenario.h"
#include "treadlight/sample.h"

namespace treadlight {

/// A simulated drive, slip and all, checked against a rig that a test may get wrong. No picture is rendered:
/// a downward camera's motions are those that a perfect front end would find under that rig.
struct Trial {
  explicit Trial(const std::string& scenario_name = "rover");

  Sensor& real(const std::string& name);
  Sensor& described(const std::string& name);
  void remove(const std::string& name);

  Findings findings() const;

  /// The faults' lines, one to a row.
  std::string faults() const;

  sim::Scenario scenario;
  Rig rig;

  /// Called for each sample of the named sensor, with its time since the start; false leaves it out.
  std::string spoilt;
  std::function<bool(Sample& sample, double time_s)> spoil;
};

}  // namespace treadlight
