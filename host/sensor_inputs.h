#pragma once

// From each kind of reading, in the rig's units and the sensor's axes, to what the estimator takes.

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <optional>

#include "fusion/measurement.h"
#include "fusion/wheel_counter.h"
#include "fusion/wheel_kinematics.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

/// A reading may be faulty and still have a part that is of use.
template <class Value>
struct Screened {
  std::optional<Value> value;
  const char* fault = nullptr;
};

class ImuInput {
 public:
  explicit ImuInput(const Sensor& sensor);
  Screened<ImuMeasurement> read(const ImuReading& reading) const;

 private:
  Eigen::Matrix3d body_from_sensor_;
  double rad_s_per_unit_;
  double m_s2_per_unit_;
};

class WheelInput {
 public:
  WheelInput(const Drive& drive, const Sensor& sensor) : counter_(drive, sensor), kinematics_(drive) {}

  /// Throws Error if the number of wheels does not fit the drive.
  void require_count(const WheelReading& reading) const { kinematics_.require_count(reading.count); }
  Screened<TravelMeasurement> read(std::int64_t time_ns, const WheelReading& reading);
  /// For a reading whose stamp was refused.
  void set_aside(const WheelReading& reading);

 private:
  WheelCounter counter_;
  WheelKinematics kinematics_;
};

class OdometryInput {
 public:
  Screened<TravelMeasurement> read(std::int64_t time_ns, const OdometryReading& reading);

 private:
  OdometryReading last_;
  Cadence cadence_;
};

/// Keeps a range sensor's latest readings for the cameras that take their height from it.
class RangeInput {
 public:
  explicit RangeInput(const Sensor& sensor) : mount_height_m_(sensor.mount.xyz_m[2]) {}

  /// Gives the fault, or null.
  const char* read(std::int64_t time_ns, const RangeReading& reading);
  /// How far the body's origin is above the ground at that time, if a reading is near enough to tell.
  std::optional<double> clearance_m(std::int64_t time_ns) const;

 private:
  struct Entry {
    std::int64_t time_ns = kNeverNs;
    double range_m = 0;
  };

  double mount_height_m_;
  std::array<Entry, 128> entries_{};
  std::size_t next_ = 0;
  Cadence cadence_;
};

}  // namespace treadlight
