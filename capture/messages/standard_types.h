#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace treadlight {

/// The fields of a standard ROS 2 type such as "sensor_msgs/Imu", as the lines of a .msg file. SQLite bags
/// from before Iron hold no definitions of their own.
std::optional<std::string_view> standard_fields(std::string_view type);

/// `fields`, followed by those of every standard type that they use, as a bag stores a definition.
std::string with_used_types(std::string_view fields);

}  // namespace treadlight
