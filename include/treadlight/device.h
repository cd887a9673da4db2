#pragma once

#include <optional>
#include <string>
#include <vector>

namespace treadlight {

enum class DeviceDriver { none, v4l2, evdev, pmw3901, paa5100je, adns3080, iio, serial, udp };

/// Where a sensor is live. The Odometer never reads it. A number that is zero, and a text or list that is
/// empty, was not given. docs/live.md explains each key.
struct Device {
  DeviceDriver driver = DeviceDriver::none;
  std::string path;  ///< a node, "iio:NAME" or "udp:HOST:PORT"
  double rate_hz = 0;

  std::string format;  ///< a camera's four-character code
  int width = 0;
  int height = 0;
  double exposure_s = 0;
  std::optional<int> gain;  ///< on the driver's own scale

  std::string registers;   ///< the path of a flow chip's register list
  std::string accel_path;  ///< of an IIO accelerometer that is a device of its own

  int baud = 0;
  std::string tag;                  ///< the word that opens this sensor's text lines
  std::vector<std::string> fields;  ///< our name for each value that the device sends; "-" in front flips it
  double seconds_per_time_unit = 0;
};

}  // namespace treadlight
