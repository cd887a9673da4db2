#include "capture/devices/camera_controls.h"

#include <fmt/format.h>
#include <linux/videodev2.h>

#include <cmath>

#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::uint32_t kJetsonBase = V4L2_CTRL_CLASS_CAMERA | 0x2000;
constexpr std::uint32_t kJetsonGain = kJetsonBase + 9;
constexpr std::uint32_t kJetsonExposure = kJetsonBase + 10;
constexpr std::uint32_t kJetsonFrameRate = kJetsonBase + 11;
constexpr std::uint32_t kJetsonBypassMode = kJetsonBase + 100;
constexpr std::uint32_t kJetsonOverride = kJetsonBase + 101;
constexpr double kRateTolerance = 0.05;

}  // namespace

std::optional<CameraControls::Control> CameraControls::find(std::uint32_t id, double per_unit) const {
  v4l2_query_ext_ctrl query{};
  query.id = id;
  if (!ask_(VIDIOC_QUERY_EXT_CTRL, &query) || (query.flags & V4L2_CTRL_FLAG_DISABLED) != 0)
    return std::nullopt;
  return Control{id, query.type == V4L2_CTRL_TYPE_INTEGER64, query.minimum, query.maximum, per_unit};
}

std::optional<CameraControls::Control> CameraControls::exposure_control() const {
  const std::optional<Control> standard = find(V4L2_CID_EXPOSURE_ABSOLUTE, 1e4);
  return standard ? standard : find(kJetsonExposure, 1e6);
}

std::optional<std::int64_t> CameraControls::exchange(unsigned long request, const Control& control,
                                                     std::int64_t value) const {
  v4l2_ext_control entry{};
  entry.id = control.id;
  if (control.is_wide) {
    entry.value64 = value;
  } else {
    entry.value = static_cast<std::int32_t>(value);
  }
  v4l2_ext_controls entries{};
  entries.count = 1;
  entries.controls = &entry;
  if (!ask_(request, &entries)) return std::nullopt;
  return control.is_wide ? std::int64_t{entry.value64} : std::int64_t{entry.value};
}

void CameraControls::set_if_there(std::uint32_t id, std::int64_t value) const {
  if (const std::optional<Control> control = find(id)) exchange(VIDIOC_S_EXT_CTRLS, *control, value);
}

void CameraControls::set(const std::optional<Control>& control, const char* key, double value) const {
  if (!control) {
    throw Error(
        fmt::format("{} has no control for {}; remove that key, and use what \"v4l2-ctl --list-ctrls\" shows",
                    printable(path_), key));
  }
  const std::int64_t counts = std::llround(value * control->per_unit);
  // Early Jetson drivers give no range.
  if (control->least < control->most && (counts < control->least || counts > control->most)) {
    throw Error(fmt::format("{} cannot have {} {:g}; give {:g} to {:g}", printable(path_), key, value,
                            static_cast<double>(control->least) / control->per_unit,
                            static_cast<double>(control->most) / control->per_unit));
  }
  if (!exchange(VIDIOC_S_EXT_CTRLS, *control, counts))
    throw Error(fmt::format("{} refuses {} {:g}; give another value, or remove that key", printable(path_),
                            key, value));
}

void CameraControls::set_rate(double rate_hz, std::uint32_t buffer_type) const {
  if (std::optional<Control> control = find(kJetsonFrameRate)) {
    control->per_unit =
        control->most == 0 || control->most >= 1'000'000 ? 1e6 : 1e3;  // by the sensor's vendor
    return set(control, "rate_hz", rate_hz);
  }
  v4l2_streamparm settings{};
  settings.type = buffer_type;
  v4l2_fract& interval = settings.parm.capture.timeperframe;
  interval = {1000, static_cast<std::uint32_t>(std::lround(1000 * rate_hz))};
  if (!ask_(VIDIOC_S_PARM, &settings) || interval.numerator == 0)
    return set(std::nullopt, "rate_hz", rate_hz);
  const double granted_hz = 1.0 * interval.denominator / interval.numerator;
  if (std::abs(granted_hz / rate_hz - 1) > kRateTolerance) {
    throw Error(fmt::format("{} cannot have rate_hz {:g} in this format and size; the nearest is {:.4g}",
                            printable(path_), rate_hz, granted_hz));
  }
  set_if_there(V4L2_CID_EXPOSURE_AUTO_PRIORITY, 0);  // or else a webcam slows down in dim light
}

void CameraControls::apply(const Device& device, std::uint32_t buffer_type) const {
  set_if_there(kJetsonBypassMode, 0);  // Argus leaves it on, and then no frame reaches V4L2
  if (device.rate_hz > 0 || device.exposure_s > 0 || device.gain) set_if_there(kJetsonOverride, 1);
  if (device.rate_hz > 0) set_rate(device.rate_hz, buffer_type);
  if (device.exposure_s > 0) {
    set_if_there(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
    set(exposure_control(), "exposure_s", device.exposure_s);
  }
  if (!device.gain) return;
  set_if_there(V4L2_CID_AUTOGAIN, 0);
  std::optional<Control> gain = find(V4L2_CID_GAIN);
  if (!gain) gain = find(V4L2_CID_ANALOGUE_GAIN);
  set(gain ? gain : find(kJetsonGain), "gain", *device.gain);
}

double CameraControls::exposure_s() const {
  const std::optional<Control> control = exposure_control();
  if (!control) return 0;
  return static_cast<double>(exchange(VIDIOC_G_EXT_CTRLS, *control, 0).value_or(0)) / control->per_unit;
}

double mid_exposure_offset_s(std::uint32_t buffer_flags, double exposure_s, double readout_s) {
  const bool at_start = (buffer_flags & V4L2_BUF_FLAG_TSTAMP_SRC_MASK) == V4L2_BUF_FLAG_TSTAMP_SRC_SOE;
  return (at_start ? 0.5 : -0.5) * (exposure_s + std::abs(readout_s));
}

}  // namespace treadlight
