#pragma once

#include "capture/devices/connection.h"
#include "treadlight/rig.h"

namespace treadlight {

/// A serial port or UDP socket that carries text lines of these sensors, on one clock. Throws Error.
std::unique_ptr<Connection> open_text_lines(const std::string& path, const Rig& rig,
                                            const std::vector<std::size_t>& sensors);

}  // namespace treadlight
