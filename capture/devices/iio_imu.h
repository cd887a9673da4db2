#pragma once

#include "capture/devices/connection.h"
#include "capture/devices/iio_buffer.h"
#include "treadlight/rig.h"

namespace treadlight {

/// An IMU that is one IIO device or two. Its readings are in the units that the rig names. Throws Error.
std::unique_ptr<Connection> open_iio_imu(const Sensor& described, std::size_t sensor,
                                         const IioFolders& folders = {});

}  // namespace treadlight
