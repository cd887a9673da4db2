#pragma once

#include <string>
#include <vector>

#include "fusion/wheel_kinematics.h"
#include "tools/check/witness.h"

namespace treadlight {

/// Turns the parts of a wheels or odometry sensor into the channels of a witness. It is linear.
class DriveParts {
 public:
  DriveParts(const Drive& drive, const Witness& witness);

  Channels motion(const Channels& parts) const;

  /// The parts' keys in `columns`.
  const std::vector<std::string>& names() const { return names_; }

 private:
  std::vector<std::string> names_;
  std::vector<Channels> responses_;
};

Channels to_channels(const BodyTravel& travel);

/// The body's travel from an odometry sensor's, which is in its own axes and at its own place.
Channels body_travel(const Mount& mount, double x_m, double y_m, double turn_rad);

}  // namespace treadlight
