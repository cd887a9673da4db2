#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "capture/bags/bag_file.h"

namespace treadlight {

enum class FieldKind : std::uint8_t {
  int8,
  uint8,
  int16,
  uint16,
  int32,
  uint32,
  int64,
  uint64,
  float32,
  float64,
  string,
  message
};

/// Zero for what is not a number.
std::size_t bytes_of(FieldKind kind);

struct Field {
  std::string name;
  FieldKind kind = FieldKind::uint8;
  std::size_t type = 0;  ///< of a message, in Schema::types
  bool is_array = false;
  std::optional<std::uint32_t> fixed_count;
};

struct MessageType {
  std::string name;  ///< "package/Name"
  std::vector<Field> fields;

  /// Case does not count, since ROS 1 has "K" where ROS 2 has "k".
  std::optional<std::size_t> find(std::string_view field) const;
};

/// The layout of a topic's messages. ROS 1's time is given the fields that it has in ROS 2, sec and nanosec.
struct Schema {
  std::vector<MessageType> types;  ///< the topic's own is the last
  bool is_cdr = false;

  const MessageType& root() const { return types.back(); }
};

constexpr std::string_view kTimeType = "builtin_interfaces/Time";

/// From the topic's definition, or else from ours for a standard type. Throws Error, which starts with
/// `place`.
Schema read_schema(const Topic& topic, const std::string& place);

/// "package/Name" for that and for "package/msg/Name".
std::string short_type(std::string_view type);

}  // namespace treadlight
