#pragma once

#include <optional>

#include "host/rig/column_names.h"
#include "tools/inspect/rig_draft.h"

namespace treadlight {

/// What a stream of wheels, the URDF and tf tell.
struct WheelFacts {
  Candidate candidate;  ///< with the sign of each column
  ColumnNames names;
  bool has_steering = false;
  WheelQuantity reading = WheelQuantity::position;
  WheelUnit unit = WheelUnit::m;
  bool is_joint_state = false;  ///< whose reading and unit are stated, unless it counts ticks
  double top_rate = 0;          ///< in its unit a second

  // Zero where the log does not tell.
  double radius_m = 0;
  double track_m = 0;
  double wheelbase_m = 0;
  Vector3 centre_m{};  ///< of the axles that do not steer, in the base frame
};

/// Of the stream with the most samples among those that have a whole set of wheels.
std::optional<WheelFacts> find_wheels(const RigDraft& draft);

}  // namespace treadlight
