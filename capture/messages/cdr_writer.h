#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "capture/bags/bag_file.h"
#include "capture/bags/bytes.h"
#include "capture/messages/standard_types.h"
#include "treadlight/vectors.h"

namespace treadlight {

/// Builds a ROS 2 message in little-endian CDR, field by field.
class CdrWriter {
 public:
  /// Starts a new message.
  CdrWriter& start() {
    bytes_.assign("\0\1\0\0", kPreambleBytes);
    return *this;
  }

  template <typename Number>
  CdrWriter& number(Number value) {
    while ((bytes_.size() - kPreambleBytes) % sizeof value != 0) bytes_ += '\0';
    append_number(value, bytes_);
    return *this;
  }

  /// The length of an array that is not of fixed length.
  CdrWriter& count(std::size_t items) { return number(static_cast<std::uint32_t>(items)); }

  template <typename Doubles>
  CdrWriter& doubles(const Doubles& values) {
    for (const double value : values) number(value);
    return *this;
  }

  CdrWriter& quaternion(const Quaternion& q) { return doubles(std::array{q.x, q.y, q.z, q.w}); }

  CdrWriter& raw(std::string_view bytes) {
    bytes_ += bytes;
    return *this;
  }

  CdrWriter& text(std::string_view value) { return count(value.size() + 1).raw(value).number('\0'); }

  /// The stamp is brought within what ROS 2 allows, which is 1970 to 2038.
  CdrWriter& header(std::int64_t time_ns, std::string_view frame) {
    constexpr std::int64_t kNsPerSecond = 1'000'000'000;
    time_ns = std::clamp<std::int64_t>(time_ns, 0, INT32_MAX * kNsPerSecond);
    number(static_cast<std::int32_t>(time_ns / kNsPerSecond));
    return number(static_cast<std::uint32_t>(time_ns % kNsPerSecond)).text(frame);
  }

  std::string_view bytes() const { return bytes_; }

 private:
  static constexpr std::size_t kPreambleBytes = 4;

  std::string bytes_;
};

/// A topic of a standard `type`, such as "sensor_msgs/Imu".
inline Topic standard_topic(const std::string& name, std::string type, std::string_view newer_fields = {}) {
  const std::string fields = std::string(standard_fields(type).value_or("")).append(newer_fields);
  return {name, type.insert(type.find('/'), "/msg"), "cdr", with_used_types(fields), {}};
}

}  // namespace treadlight
