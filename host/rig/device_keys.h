#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/rig/section.h"
#include "treadlight/rig.h"

namespace treadlight {

/// The value of a sensor's `device` key. Throws Error.
Device read_device(const Setting& setting, SensorType type, const std::string& rig_path);

struct UdpAddress {
  std::string host;
  int port = 0;
};

/// "udp:PORT", which is on loopback, or "udp:HOST:PORT".
std::optional<UdpAddress> parse_udp_address(std::string_view text);
constexpr const char* kUdpAddressCure = "write udp:PORT or udp:HOST:PORT, with a port from 1 to 65535";

}  // namespace treadlight
