#pragma once

#include <string>

#include "capture/devices/node.h"

namespace treadlight {

/// Raw, 8N1, without flow control, and locked. Zero baud is 115200. Throws Error.
Node open_serial(const std::string& path, int baud);
int baud_or_default(int baud);

enum class UdpRole { listen, send };

/// `address` is "udp:PORT" for loopback, or "udp:HOST:PORT" with an IPv6 host in brackets. Throws Error.
Node open_udp(const std::string& address, UdpRole role);

}  // namespace treadlight
