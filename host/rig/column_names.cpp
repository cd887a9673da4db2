#include "host/rig/column_names.h"

namespace treadlight {

std::vector<ColumnNames> wheel_layouts(const Drive& drive) {
  const ColumnNames four = {"front_left", "front_right", "rear_left", "rear_right"};
  if (drive.type == DriveType::mecanum) return {four};
  if (drive.type != DriveType::omni) return {four, {"left", "right"}, {"wheel"}};
  ColumnNames names;
  for (const OmniWheel& wheel : drive.wheels) names.push_back(wheel.name);
  return {names};
}

ColumnNames column_names(SensorType type, const Drive& drive) {
  ColumnNames names = {"t", "nsec"};
  const auto add = [&](const ColumnNames& more) { names.insert(names.end(), more.begin(), more.end()); };
  switch (type) {
    case SensorType::camera:
      break;
    case SensorType::imu:
      add({"gx", "gy", "gz", "ax", "ay", "az"});
      break;
    case SensorType::wheels:
      for (const ColumnNames& layout : wheel_layouts(drive)) add(layout);
      if (drive.type == DriveType::ackermann || drive.type == DriveType::tricycle) add({"steering"});
      break;
    case SensorType::odometry:
      add({"vx", "vy", "wz"});
      break;
    case SensorType::range:
      add({"range"});
      break;
    case SensorType::flow:
      add({"x", "y", "quality"});
      break;
    case SensorType::attitude:
      add({"qx", "qy", "qz", "qw", "roll", "pitch", "yaw"});
      break;
    case SensorType::command:
      add({"speed"});
      break;
  }
  return names;
}

ColumnNames truth_column_names() { return {"t", "nsec", "x", "y", "z", "yaw", "qx", "qy", "qz", "qw"}; }

}  // namespace treadlight
