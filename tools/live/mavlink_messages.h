#pragma once

#include <cstdint>
#include <string>

#include "treadlight/state.h"

namespace treadlight::mavlink {

/// A message of the common dialect, with its fields in the order of the wire.
struct Message {
  std::uint32_t id = 0;
  std::uint8_t crc_extra = 0;  ///< the protocol's fingerprint of the message's definition
  std::string payload;
};

Message heartbeat();

/// Pose in LOCAL_FRD and twist in BODY_FRD.
Message odometry(const State& state, std::uint8_t reset_counter);

/// What a flow sensor would have seen between two states, looking down from `height_m` above the body's
/// origin. It is made from the twists, so that a correction of the pose does not show as motion.
class FlowIntegral {
 public:
  explicit FlowIntegral(double height_m) : height_m_(height_m) {}

  void add(const State& state);
  std::int64_t span_ns() const { return span_ns_; }

  /// OPTICAL_FLOW_RAD since the last call.
  Message take();

 private:
  double height_m_;
  std::int64_t last_ns_ = 0;
  std::int64_t span_ns_ = 0;
  Vector3 turn_rad_{};  ///< in FRD axes
  Vector3 travel_m_{};
  Status worst_ = Status::ok;
};

/// A MAVLink 2 frame from the component for visual-inertial odometry.
std::string framed(const Message& message, std::uint8_t system, std::uint8_t sequence);

}  // namespace treadlight::mavlink
