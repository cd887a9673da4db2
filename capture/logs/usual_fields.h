#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "capture/logs/records.h"

namespace treadlight {

/// The paths at which ROS messages and EuRoC's tables keep a column of ours, the likeliest first.
std::vector<std::string> usual_fields(const std::string& name, const ColumnRequest& request);

/// The wheel columns, and `steering`, for the joints whose names tell which they are, as "wheel_left_joint"
/// and "RL_wheel" do. A column that two joints fit equally well is left out.
std::map<std::string, std::string> match_joints(const std::vector<std::string>& joints);

/// The path of a joint's reading in a JointState, for the column `name`.
std::string joint_field(const std::string& joint, const std::string& name, const ColumnRequest& request);

/// The words of a name in lower case: "frontLeft_wheel2" is front, left, wheel, 2.
std::vector<std::string> words_of(std::string_view name);

bool has_any(const std::vector<std::string>& words, const std::vector<std::string>& wanted);

}  // namespace treadlight
