#include "capture/messages/standard_types.h"

#include <algorithm>
#include <map>
#include <vector>

namespace treadlight {
namespace {

const std::map<std::string_view, std::string_view>& all_types() {
  static const std::map<std::string_view, std::string_view> types = {
      {"ackermann_msgs/AckermannDrive",
       "float32 steering_angle\nfloat32 steering_angle_velocity\nfloat32 speed\nfloat32 "
       "acceleration\nfloat32 jerk\n"},
      {"ackermann_msgs/AckermannDriveStamped",
       "std_msgs/Header header\nackermann_msgs/AckermannDrive drive\n"},
      {"builtin_interfaces/Duration", "int32 sec\nuint32 nanosec\n"},
      {"builtin_interfaces/Time", "int32 sec\nuint32 nanosec\n"},
      {"geometry_msgs/Point", "float64 x\nfloat64 y\nfloat64 z\n"},
      {"geometry_msgs/PointStamped", "std_msgs/Header header\ngeometry_msgs/Point point\n"},
      {"geometry_msgs/Pose", "geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation\n"},
      {"geometry_msgs/Pose2D", "float64 x\nfloat64 y\nfloat64 theta\n"},
      {"geometry_msgs/PoseStamped", "std_msgs/Header header\ngeometry_msgs/Pose pose\n"},
      {"geometry_msgs/PoseWithCovariance", "geometry_msgs/Pose pose\nfloat64[36] covariance\n"},
      {"geometry_msgs/PoseWithCovarianceStamped",
       "std_msgs/Header header\ngeometry_msgs/PoseWithCovariance pose\n"},
      {"geometry_msgs/Quaternion", "float64 x\nfloat64 y\nfloat64 z\nfloat64 w\n"},
      {"geometry_msgs/QuaternionStamped", "std_msgs/Header header\ngeometry_msgs/Quaternion quaternion\n"},
      {"geometry_msgs/Transform", "geometry_msgs/Vector3 translation\ngeometry_msgs/Quaternion rotation\n"},
      {"geometry_msgs/TransformStamped",
       "std_msgs/Header header\nstring child_frame_id\ngeometry_msgs/Transform transform\n"},
      {"geometry_msgs/Twist", "geometry_msgs/Vector3 linear\ngeometry_msgs/Vector3 angular\n"},
      {"geometry_msgs/TwistStamped", "std_msgs/Header header\ngeometry_msgs/Twist twist\n"},
      {"geometry_msgs/TwistWithCovariance", "geometry_msgs/Twist twist\nfloat64[36] covariance\n"},
      {"geometry_msgs/TwistWithCovarianceStamped",
       "std_msgs/Header header\ngeometry_msgs/TwistWithCovariance twist\n"},
      {"geometry_msgs/Vector3", "float64 x\nfloat64 y\nfloat64 z\n"},
      {"geometry_msgs/Vector3Stamped", "std_msgs/Header header\ngeometry_msgs/Vector3 vector\n"},
      {"nav_msgs/Odometry",
       "std_msgs/Header header\nstring child_frame_id\ngeometry_msgs/PoseWithCovariance pose\n"
       "geometry_msgs/TwistWithCovariance twist\n"},
      {"sensor_msgs/CameraInfo",
       "std_msgs/Header header\nuint32 height\nuint32 width\nstring distortion_model\nfloat64[] "
       "d\nfloat64[9] k\n"
       "float64[9] r\nfloat64[12] p\nuint32 binning_x\nuint32 binning_y\nsensor_msgs/RegionOfInterest roi\n"},
      {"sensor_msgs/CompressedImage", "std_msgs/Header header\nstring format\nuint8[] data\n"},
      {"sensor_msgs/Image",
       "std_msgs/Header header\nuint32 height\nuint32 width\nstring encoding\nuint8 is_bigendian\nuint32 "
       "step\n"
       "uint8[] data\n"},
      {"sensor_msgs/Imu",
       "std_msgs/Header header\ngeometry_msgs/Quaternion orientation\nfloat64[9] orientation_covariance\n"
       "geometry_msgs/Vector3 angular_velocity\nfloat64[9] angular_velocity_covariance\n"
       "geometry_msgs/Vector3 linear_acceleration\nfloat64[9] linear_acceleration_covariance\n"},
      {"sensor_msgs/JointState",
       "std_msgs/Header header\nstring[] name\nfloat64[] position\nfloat64[] velocity\nfloat64[] effort\n"},
      {"sensor_msgs/LaserScan",
       "std_msgs/Header header\nfloat32 angle_min\nfloat32 angle_max\nfloat32 angle_increment\nfloat32 "
       "time_increment\n"
       "float32 scan_time\nfloat32 range_min\nfloat32 range_max\nfloat32[] ranges\nfloat32[] intensities\n"},
      {"sensor_msgs/Range",
       "std_msgs/Header header\nuint8 radiation_type\nfloat32 field_of_view\nfloat32 min_range\nfloat32 "
       "max_range\n"
       "float32 range\n"},
      {"sensor_msgs/RegionOfInterest",
       "uint32 x_offset\nuint32 y_offset\nuint32 height\nuint32 width\nbool do_rectify\n"},
      {"std_msgs/Float32", "float32 data\n"},
      {"std_msgs/Float32MultiArray", "std_msgs/MultiArrayLayout layout\nfloat32[] data\n"},
      {"std_msgs/Float64", "float64 data\n"},
      {"std_msgs/Float64MultiArray", "std_msgs/MultiArrayLayout layout\nfloat64[] data\n"},
      {"std_msgs/Header", "builtin_interfaces/Time stamp\nstring frame_id\n"},
      {"std_msgs/Int16", "int16 data\n"},
      {"std_msgs/Int16MultiArray", "std_msgs/MultiArrayLayout layout\nint16[] data\n"},
      {"std_msgs/Int32", "int32 data\n"},
      {"std_msgs/Int32MultiArray", "std_msgs/MultiArrayLayout layout\nint32[] data\n"},
      {"std_msgs/Int64", "int64 data\n"},
      {"std_msgs/Int64MultiArray", "std_msgs/MultiArrayLayout layout\nint64[] data\n"},
      {"std_msgs/MultiArrayDimension", "string label\nuint32 size\nuint32 stride\n"},
      {"std_msgs/MultiArrayLayout", "std_msgs/MultiArrayDimension[] dim\nuint32 data_offset\n"},
      {"std_msgs/String", "string data\n"},
      {"tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms\n"}};
  return types;
}

void collect_used_types(std::string_view fields, std::vector<std::string_view>& used) {
  for (; !fields.empty(); fields.remove_prefix(std::min(fields.find('\n'), fields.size() - 1) + 1)) {
    const auto type = all_types().find(fields.substr(0, fields.find_first_of(" [")));
    if (type == all_types().end() || std::find(used.begin(), used.end(), type->first) != used.end()) continue;
    used.push_back(type->first);
    collect_used_types(type->second, used);
  }
}

}  // namespace

std::optional<std::string_view> standard_fields(std::string_view type) {
  const auto found = all_types().find(type);
  if (found == all_types().end()) return std::nullopt;
  return found->second;
}

std::string with_used_types(std::string_view fields) {
  std::vector<std::string_view> used;
  collect_used_types(fields, used);
  std::string text(fields);
  for (const std::string_view type : used)
    text.append(80, '=').append("\nMSG: ").append(type).append("\n").append(all_types().at(type));
  return text;
}

}  // namespace treadlight
