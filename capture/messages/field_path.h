#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "capture/messages/message_decoder.h"

namespace treadlight {

/// The way to a number or a time in a message, such as "twist.linear.x" or "data[2]". Slashes do for dots.
///
/// An item of an array is picked by its position from 0, or by name: "position.left_wheel" in a message that
/// has an array `name`, and "transforms.base_link.transform.rotation.w" among messages that have a `name` or
/// a `child_frame_id`.
class FieldPath {
 public:
  /// Nothing if the schema has no number or time there.
  static std::optional<FieldPath> parse(const Schema& schema, std::string_view text);

  /// Absent if this message lacks the item.
  Value follow(const Value& message) const;

  bool is_time() const { return is_time_; }

 private:
  struct Step {
    std::size_t field = 0;
    std::optional<std::size_t> position;
    std::optional<std::string> name;
  };

  std::vector<Step> steps_;
  bool is_time_ = false;
};

/// The first paths that lead to numbers, to show in a message. An array has its first item.
std::vector<std::string> example_paths(const Schema& schema);

}  // namespace treadlight
