#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "capture/devices/clock_map.h"
#include "capture/devices/node.h"
#include "treadlight/sample.h"

namespace treadlight {

/// Where the kernel shows IIO devices.
struct IioFolders {
  std::string sysfs = "/sys/bus/iio/devices";
  std::string nodes = "/dev";
};

struct IioDevice {
  std::string id;  ///< such as "iio:device0"
  std::string name;
  bool has_gyro = false;  ///< with a buffer, as it takes to be of use
  bool has_accel = false;
};

std::vector<IioDevice> list_iio_devices(const IioFolders& folders);

/// The stream of scans of one IIO device, in rad/s and m/s².
class IioBuffer {
 public:
  /// `path` is its node, or "iio:" and its name. Zero keeps the rate as it is. Throws Error.
  IioBuffer(const std::string& path, double rate_hz, const IioFolders& folders);
  IioBuffer(const IioBuffer&) = delete;
  IioBuffer& operator=(const IioBuffer&) = delete;
  ~IioBuffer();

  const IioDevice& device() const { return device_; }

  /// Hands each waiting scan to `take`, with its time on our clock. Throws Error if the device has gone.
  void read(int timeout_ms, const std::function<void(std::int64_t, const ImuReading&)>& take);

 private:
  struct Channel {
    std::string name;  ///< such as "in_accel_x"
    int index = 0;
    bool big_endian = false;
    bool is_signed = false;
    unsigned bits = 0;
    unsigned bytes = 0;
    unsigned shift = 0;
    std::size_t at = 0;  ///< within a scan
    double offset = 0;
    double scale = 1;

    std::int64_t raw(const std::uint8_t* scan) const;
  };

  void choose_channels();
  Channel describe(const std::string& name) const;
  void set_rate(double rate_hz);
  void choose_trigger(const IioFolders& folders) const;
  void write(const std::string& attribute, const std::string& value) const;
  ImuReading decode(const std::uint8_t* scan, std::optional<std::int64_t>& stamp_ns) const;

  IioDevice device_;
  std::string folder_;
  Node node_;
  std::string elements_;  ///< the folder of scan elements, within `folder_`
  std::string buffer_;
  std::vector<Channel> channels_;
  std::size_t scan_bytes_ = 0;
  std::int64_t period_ns_ = 1'000'000;
  std::vector<std::uint8_t> scans_;
  DriverClock clock_;
  std::int64_t last_ns_ = 0;
};

}  // namespace treadlight
