#pragma once

#include "capture/devices/connection.h"
#include "capture/devices/spi_bus.h"
#include "treadlight/device.h"

namespace treadlight {

/// Resets and sets up a PMW3901, PAA5100JE or ADNS-3080, which is then polled. Throws Error.
std::unique_ptr<Connection> open_flow_chip(std::unique_ptr<SpiBus> bus, const Device& device,
                                           std::size_t sensor);

}  // namespace treadlight
