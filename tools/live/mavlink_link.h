#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "capture/devices/node.h"
#include "tools/live/console.h"
#include "tools/live/mavlink_messages.h"
#include "treadlight/rig.h"

namespace treadlight {

/// MAVLink 2 to one UDP address or serial port. It never waits: what the line has no time for is left out.
class MavlinkLink {
 public:
  /// `address` is "udp:[HOST:]PORT" or "PATH[:BAUD]". Throws Error.
  MavlinkLink(std::string address, int system, const Rig& rig, Console& console);

  /// Times must increase.
  void send(const State& state);

  /// Call it several times a second. It sends the heartbeat, and opens a port that had gone.
  void keep_alive();

 private:
  std::unique_ptr<Node> open() const;
  bool drain();
  void put(const mavlink::Message& message);

  std::string path_;
  int baud_ = 0;  ///< zero for UDP
  std::uint8_t system_;
  std::uint8_t reset_counter_;
  Console& console_;

  std::mutex mutex_;
  std::unique_ptr<Node> node_;
  mavlink::FlowIntegral flow_;
  std::string unsent_;  ///< the rest of a frame that a serial port took in part
  std::uint8_t sequence_ = 0;
  std::int64_t line_free_ns_ = 0;
  std::int64_t beat_ns_ = 0;
};

}  // namespace treadlight
