#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "treadlight/device.h"

namespace treadlight {

/// A camera's rate, exposure and gain, by V4L2's own controls or by those that Jetson drivers have instead.
class CameraControls {
 public:
  /// An ioctl on the camera; false on failure.
  using Ask = std::function<bool(unsigned long request, void* argument)>;

  CameraControls(std::string path, Ask ask) : path_(std::move(path)), ask_(std::move(ask)) {}

  /// Sets what the rig names. Throws Error for what the camera cannot do.
  void apply(const Device& device, std::uint32_t buffer_type) const;

  /// As it is now; zero if the camera does not say.
  double exposure_s() const;

 private:
  struct Control {
    std::uint32_t id = 0;
    bool is_wide = false;
    std::int64_t least = 0;
    std::int64_t most = 0;
    double per_unit = 1;  ///< counts for one second, or one hertz
  };

  std::optional<Control> find(std::uint32_t id, double per_unit = 1) const;
  std::optional<Control> exposure_control() const;
  std::optional<std::int64_t> exchange(unsigned long request, const Control& control,
                                       std::int64_t value) const;
  void set_if_there(std::uint32_t id, std::int64_t value) const;
  void set(const std::optional<Control>& control, const char* key, double value) const;
  void set_rate(double rate_hz, std::uint32_t buffer_type) const;

  std::string path_;
  Ask ask_;
};

/// From a buffer's stamp to the middle of the middle row's exposure.
double mid_exposure_offset_s(std::uint32_t buffer_flags, double exposure_s, double readout_s);

}  // namespace treadlight
