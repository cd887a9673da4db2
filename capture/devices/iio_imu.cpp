#include "capture/devices/iio_imu.h"

#include <cmath>

#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr double kStandardGravityMS2 = 9.80665;

class IioImu : public Connection {
 public:
  IioImu(const Sensor& described, std::size_t sensor, const IioFolders& folders)
      : sensor_(sensor),
        gyro_scale_(described.imu.gyro_unit == GyroUnit::deg_s ? 180 / M_PI : 1),
        accel_scale_(described.imu.accel_unit == AccelUnit::g ? 1 / kStandardGravityMS2 : 1),
        main_(described.device.path, described.device.rate_hz, folders) {
    const Device& device = described.device;
    if (device.accel_path.empty()) return;
    if (!accel_.emplace(device.accel_path, device.rate_hz, folders).device().has_accel)
      throw Error(printable(device.accel_path) +
                  " has no accelerometer; give the gyro as path, not as accel_path");
  }

  void read(Receiver& receiver) override {
    main_.read(kWaitMs, [&](std::int64_t time_ns, ImuReading reading) {
      // One stream has one order of time, so a separate accelerometer's reading goes with the gyro's next.
      if (accel_)
        accel_->read(0, [&](std::int64_t, const ImuReading& other) { reading.accel = other.accel; });
      scale(reading.gyro, gyro_scale_);
      scale(reading.accel, accel_scale_);
      receiver.take({sensor_, time_ns, reading});
    });
  }

 private:
  static void scale(std::optional<Vector3>& vector, double factor) {
    if (!vector) return;
    for (double& value : *vector) value *= factor;
  }

  std::size_t sensor_;
  double gyro_scale_;
  double accel_scale_;
  IioBuffer main_;
  std::optional<IioBuffer> accel_;
};

}  // namespace

std::unique_ptr<Connection> open_iio_imu(const Sensor& described, std::size_t sensor,
                                         const IioFolders& folders) {
  return std::make_unique<IioImu>(described, sensor, folders);
}

}  // namespace treadlight
