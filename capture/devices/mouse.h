#pragma once

#include <optional>

#include "capture/devices/connection.h"
#include "treadlight/device.h"

namespace treadlight {

/// A mouse's event node, grabbed so that it moves no pointer. Throws Error.
std::unique_ptr<Connection> open_mouse(const std::string& path, const Device& device, std::size_t sensor);

/// The name of the mouse at this event node; nothing for another kind of input. Throws Error.
std::optional<std::string> mouse_name(const std::string& path);

}  // namespace treadlight
