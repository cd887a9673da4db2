#pragma once

// From each kind of reading, in the rig's units and the sensor's axes, to what the estimator takes.

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <optional>
#include <string>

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

constexpr const char* kAbsurd = "absurd value";

/// Why these values cannot be used, or null.
const char* fault_of(const Vector3& values, double limit);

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
  WheelInput(const Drive& drive, const Sensor& sensor);

  /// Throws Error if the number of wheels does not fit the drive, or the rig's `scales`.
  void require_count(const WheelReading& reading) const;
  Screened<TravelMeasurement> read(std::int64_t time_ns, const WheelReading& reading);
  /// For a reading whose stamp was refused.
  void set_aside(const WheelReading& reading);

 private:
  WheelCounter counter_;
  WheelKinematics kinematics_;
  std::string name_;
  std::size_t scales_;
};

class OdometryInput {
 public:
  Screened<TravelMeasurement> read(std::int64_t time_ns, const OdometryReading& reading);

 private:
  OdometryReading last_;
  Cadence cadence_;
};

class AttitudeInput {
 public:
  explicit AttitudeInput(const Sensor& sensor);
  Screened<AttitudeMeasurement> read(const AttitudeReading& reading) const;

 private:
  Eigen::Matrix3d body_from_sensor_;
};

struct CommandInput {
  static Screened<CommandMeasurement> read(const CommandReading& reading);
};

/// Keeps a range sensor's latest readings for the sensors that take their height from it.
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
