#pragma once

#include <array>
#include <string>

#include "capture/messages/cdr_writer.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

/// One sensor's samples as standard ROS 2 messages in SI units, for other programs to read.
class SensorTopic {
 public:
  /// `ros_name` names its topics and its frame.
  SensorTopic(Sensor sensor, Drive drive, std::string ros_name);

  Topic topic() const;

  /// False for a frame without pixels, and for a reading of another kind.
  bool write(const Sample& sample, CdrWriter& message);

  Topic camera_info_topic() const;
  void write_camera_info(std::int64_t time_ns, const ImageView& picture, CdrWriter& message) const;

  /// Adds its mount to an array of TransformStamped.
  void add_mount(std::int64_t time_ns, CdrWriter& message) const;

 private:
  std::string frame() const;
  void add(const ImageView& frame, CdrWriter& message) const;
  void add(const ImuReading& imu, CdrWriter& message) const;
  void add(const WheelReading& wheels, CdrWriter& message);
  static void add(const OdometryReading& twist, CdrWriter& message);
  static void add(const RangeReading& range, CdrWriter& message);
  static void add(const FlowReading& flow, CdrWriter& message);
  static void add(const AttitudeReading& attitude, CdrWriter& message);
  static void add(const CommandReading& command, CdrWriter& message);

  Sensor sensor_;
  Drive drive_;
  std::string ros_name_;
  std::array<double, WheelReading::kMaxWheels> wheel_totals_{};  ///< of wheels that report steps
};

}  // namespace treadlight
