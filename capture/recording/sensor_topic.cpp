#include "capture/recording/sensor_topic.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "capture/messages/transform.h"
#include "capture/recording/exact_sample.h"
#include "geometry/camera_roles.h"
#include "host/rig/column_names.h"

namespace treadlight {
namespace {

constexpr double kStandardGravityMS2 = 9.80665;

// A first entry of -1 says that the value is missing, and zeros that its covariance is unknown.
std::array<double, 9> unknown_covariance(bool is_present) { return {is_present ? 0.0 : -1.0}; }

// ROS has no name for a mosaic of unknown colour order, so that is shown as grey.
const char* encoding_of(PixelFormat format, bool is_depth) {
  switch (format) {
    case PixelFormat::grey16:
      return is_depth ? "16UC1" : "mono16";
    case PixelFormat::bayer16:
      return "mono16";
    case PixelFormat::yuyv:
      return "yuv422_yuy2";
    case PixelFormat::uyvy:
      return "yuv422";
    case PixelFormat::rgb8:
      return "rgb8";
    case PixelFormat::bgr8:
      return "bgr8";
    default:
      return "mono8";
  }
}

}  // namespace

SensorTopic::SensorTopic(Sensor sensor, Drive drive, std::string ros_name)
    : sensor_(std::move(sensor)), drive_(std::move(drive)), ros_name_(std::move(ros_name)) {}

std::string SensorTopic::frame() const {
  return ros_name_ + (sensor_.type == SensorType::camera ? "_optical_frame" : "_link");
}

Topic SensorTopic::topic() const {
  const std::string name = "/" + ros_name_;
  switch (sensor_.type) {
    case SensorType::camera:
      return standard_topic(name + "/image_raw", "sensor_msgs/Image");
    case SensorType::imu:
      return standard_topic(name, "sensor_msgs/Imu");
    case SensorType::wheels:
      return standard_topic(name, "sensor_msgs/JointState");
    case SensorType::range:
      return standard_topic(name, "sensor_msgs/Range", "float32 variance\n");
    case SensorType::flow:
      return standard_topic(name, "geometry_msgs/Vector3Stamped");
    case SensorType::attitude:
      return standard_topic(name, "geometry_msgs/QuaternionStamped");
    default:
      return standard_topic(name, "geometry_msgs/TwistStamped");
  }
}

bool SensorTopic::write(const Sample& sample, CdrWriter& message) {
  const auto* picture = std::get_if<ImageView>(&sample.reading);
  if (sample.reading.index() != static_cast<std::size_t>(sensor_.type)) return false;
  if (picture != nullptr && (picture->data == nullptr || packed_row_bytes(*picture) == 0)) return false;
  message.start().header(sample.time_ns, frame());
  std::visit([&](const auto& reading) { this->add(reading, message); }, sample.reading);
  return true;
}

void SensorTopic::add(const ImageView& frame, CdrWriter& message) const {
  const bool is_depth = has_role(sensor_, CameraRole::depth);
  const std::size_t row_bytes = packed_row_bytes(frame);
  message.count(frame.height).count(frame.width).text(encoding_of(frame.format, is_depth));
  message.number(std::uint8_t{0}).count(row_bytes).count(row_bytes * frame.height);
  for (int y = 0; y < frame.height; ++y)
    message.raw({reinterpret_cast<const char*>(frame.data + y * frame.stride_bytes), row_bytes});
}

void SensorTopic::add(const ImuReading& imu, CdrWriter& message) const {
  const auto add_half = [&](const std::optional<Vector3>& half, double scale) {
    for (const double value : half.value_or(Vector3{})) message.number(value * scale);
    message.doubles(unknown_covariance(half.has_value()));
  };
  message.quaternion({}).doubles(unknown_covariance(false));
  add_half(imu.gyro, sensor_.imu.gyro_unit == GyroUnit::deg_s ? kDegreeRad : 1);
  add_half(imu.accel, sensor_.imu.accel_unit == AccelUnit::g ? kStandardGravityMS2 : 1);
}

// In radians; or in metres, as for a sliding joint, where the rig counts in those and has no radius.
void SensorTopic::add(const WheelReading& wheels, CdrWriter& message) {
  const WheelSettings& settings = sensor_.wheels;
  double scale = settings.unit == WheelUnit::ticks ? 360 * kDegreeRad / settings.ticks_per_turn : 1;
  if (settings.unit == WheelUnit::m && drive_.wheel_radius_m > 0) scale = 1 / drive_.wheel_radius_m;
  ColumnNames joints;
  for (const ColumnNames& layout : wheel_layouts(drive_)) {
    if (layout.size() == wheels.count && layout.size() <= wheel_totals_.size()) joints = layout;
  }
  std::vector<double> positions(joints.size(), NAN);
  std::vector<double> velocities;
  for (std::size_t i = 0; i < joints.size(); ++i) {
    const double value = wheels.values[i] * scale;
    if (std::isfinite(value)) wheel_totals_[i] += value;
    if (settings.reading == WheelQuantity::velocity) velocities.push_back(value);
    if (settings.reading == WheelQuantity::position) positions[i] = value;
    if (settings.reading == WheelQuantity::delta) positions[i] = wheel_totals_[i];
  }
  if (wheels.steering_rad) {
    joints.emplace_back("steering");
    positions.push_back(*wheels.steering_rad);
    if (!velocities.empty()) velocities.push_back(NAN);
  }
  message.count(joints.size());
  for (const std::string& joint : joints) message.text(joint);
  message.count(positions.size()).doubles(positions).count(velocities.size()).doubles(velocities).count(0);
}

void SensorTopic::add(const OdometryReading& twist, CdrWriter& message) {
  message.doubles(Vector3{twist.vx_m_s.value_or(0), twist.vy_m_s.value_or(0), 0});
  message.doubles(Vector3{0, 0, twist.wz_rad_s.value_or(0)});
}

void SensorTopic::add(const RangeReading& range, CdrWriter& message) {
  constexpr std::uint8_t kInfrared = 1;
  constexpr float kUnknown = 0;  // the field of view, the least range and the variance
  constexpr float kMaxRangeM = 100;
  message.number(kInfrared).number(kUnknown).number(kUnknown).number(kMaxRangeM);
  message.number(std::abs(range.range_m) < 1e30 ? static_cast<float>(range.range_m) : NAN).number(kUnknown);
}

void SensorTopic::add(const FlowReading& flow, CdrWriter& message) {
  message.doubles(Vector3{flow.x_counts, flow.y_counts, flow.quality.value_or(NAN)});
}

void SensorTopic::add(const AttitudeReading& attitude, CdrWriter& message) {
  message.quaternion(attitude.world_from_sensor);
}

void SensorTopic::add(const CommandReading& command, CdrWriter& message) {
  add(OdometryReading{command.speed_m_s, 0, 0}, message);
}

Topic SensorTopic::camera_info_topic() const {
  return standard_topic("/" + ros_name_ + "/camera_info", "sensor_msgs/CameraInfo");
}

void SensorTopic::write_camera_info(std::int64_t time_ns, const ImageView& picture,
                                    CdrWriter& message) const {
  const Intrinsics& lens = sensor_.camera.intrinsics;
  const bool is_fisheye = lens.model == LensModel::equidistant;
  std::vector<double> distortion = lens.distortion;
  distortion.resize(std::max<std::size_t>(distortion.size(), is_fisheye ? 4 : 5));
  message.start().header(time_ns, frame()).count(picture.height).count(picture.width);
  message.text(is_fisheye ? "equidistant" : distortion.size() > 5 ? "rational_polynomial" : "plumb_bob");
  message.count(distortion.size()).doubles(distortion);
  message.doubles(std::array<double, 9>{lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1});
  message.doubles(std::array<double, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1});
  message.doubles(std::array<double, 12>{lens.fx, 0, lens.cx, 0, 0, lens.fy, lens.cy, 0, 0, 0, 1, 0});
  for (int i = 0; i < 6; ++i) message.count(0);  // no binning, and no region of interest
  message.number(std::uint8_t{0});
}

void SensorTopic::add_mount(std::int64_t time_ns, CdrWriter& message) const {
  Quaternion rotation = quaternion_from_rpy(sensor_.mount.rpy_deg, kDegreeRad);
  if (sensor_.type == SensorType::camera) rotation = rotation * kCameraFromOptical;
  // ROS measures a range along x, and we along the body's -z.
  if (sensor_.type == SensorType::range) rotation = quaternion_from_rpy({0, 90, 0}, kDegreeRad);
  message.header(time_ns, "base_link").text(frame()).doubles(sensor_.mount.xyz_m).quaternion(rotation);
}

}  // namespace treadlight
