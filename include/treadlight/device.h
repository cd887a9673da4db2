#pragma once

#include <string>

namespace treadlight {

/// Where a sensor is live. The Odometer never reads it.
struct Device {
  std::string path;  ///< empty for a sensor that is only in logs
};

}  // namespace treadlight
