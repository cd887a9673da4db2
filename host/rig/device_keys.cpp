#include "host/rig/device_keys.h"

namespace treadlight {

Device read_device(const Setting& setting, SensorType /*type*/, const std::string& /*rig_path*/) {
  return {as_text(setting)};
}

}  // namespace treadlight
