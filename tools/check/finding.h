#pragma once

#include <map>
#include <string>
#include <vector>

#include "treadlight/rig.h"

namespace treadlight {

enum class Severity {
  note,  ///< worth knowing, but the estimator copes
  fault
};

struct Finding {
  Severity severity = Severity::fault;
  std::string sensor;
  std::string cause;
  std::string key;    ///< the rig key to change, as --set spells it; empty for none
  std::string value;  ///< its likely value in YAML; empty if the data does not tell
};

using Findings = std::vector<Finding>;

/// A finding about one of the sensor's own keys.
Finding finding_on(const Sensor& sensor, Severity severity, std::string cause, const std::string& key,
                   std::string value = {});

/// One line: the sensor, the cause and the cure.
std::string to_line(const Finding& finding);

/// Rounded to `step`.
std::string yaml_list(const Vector3& values, double step);

/// The sensor's `columns` after `changes`, each from one of our names to the name whose column it is to
/// take, with "-" in front to flip it.
std::string yaml_columns(const Sensor& sensor, const std::map<std::string, std::string>& changes);

}  // namespace treadlight
