#include "capture/recording/exact_sample.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "pictures/raster.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr const char* kFormatKey = "treadlight.format";
constexpr const char* kFormat = "1";

// A message's `kind` is a position here, and so is that of SensorType and of Sample::reading. Only add to the
// end.
constexpr std::array<std::string_view, 8> kKinds = {"camera", "imu",  "wheels",   "odometry",
                                                    "range",  "flow", "attitude", "command"};
using Reading = decltype(Sample::reading);
static_assert(std::variant_size_v<Reading> == kKinds.size());

constexpr std::string_view kFields =
    "uint16 sensor\n"
    "uint8 kind\n"
    "uint16 present  # bit i is set if values[i] was measured\n"
    "int64 time_ns\n"
    "float64[] values\n";

std::string sensor_key(std::size_t sensor) { return fmt::format("treadlight.sensor.{}", sensor); }

// A reading as a row of numbers.
class Row {
 public:
  void put(std::optional<double> value) {
    present |= static_cast<std::uint16_t>(value ? 1U << size : 0);
    values.at(size++) = value.value_or(0);
  }
  void put(std::initializer_list<std::optional<double>> more) {
    for (const std::optional<double>& value : more) put(value);
  }

  void operator()(const ImageView& frame) {
    const int width = frame.data != nullptr && packed_row_bytes(frame) > 0 ? frame.width : 0;
    put({width, frame.height, static_cast<int>(frame.format), frame.shift_bits});
  }
  void operator()(const ImuReading& imu) {
    for (const std::optional<Vector3>& half : {imu.gyro, imu.accel}) {
      for (int axis = 0; axis < 3; ++axis) put(half ? std::optional((*half)[axis]) : std::nullopt);
    }
  }
  void operator()(const WheelReading& wheels) {
    put(wheels.steering_rad);
    for (std::size_t i = 0; i < std::min(wheels.count, WheelReading::kMaxWheels); ++i) put(wheels.values[i]);
  }
  void operator()(const OdometryReading& twist) { put({twist.vx_m_s, twist.vy_m_s, twist.wz_rad_s}); }
  void operator()(const RangeReading& range) { put(range.range_m); }
  void operator()(const FlowReading& flow) { put({flow.x_counts, flow.y_counts, flow.quality}); }
  void operator()(const AttitudeReading& attitude) {
    const Quaternion& q = attitude.world_from_sensor;
    put({q.x, q.y, q.z, q.w});
  }
  void operator()(const CommandReading& command) { put(command.speed_m_s); }

  std::optional<double> at(std::size_t i) const {
    return (present >> i & 1) != 0 ? std::optional(values[i]) : std::nullopt;
  }
  std::optional<Vector3> vector(std::size_t i) const {
    return at(i) ? std::optional(Vector3{values[i], values[i + 1], values[i + 2]}) : std::nullopt;
  }

  std::array<double, WheelReading::kMaxWheels + 1> values{};
  std::size_t size = 0;
  std::uint16_t present = 0;
};

int whole_within(double value, int low, int high) {
  return value >= low && value <= high ? static_cast<int>(value) : 0;
}

Reading reading_from(const Row& row, SensorType type) {
  const auto& v = row.values;
  switch (type) {
    case SensorType::camera: {
      const auto format =
          static_cast<PixelFormat>(whole_within(v[2], 0, static_cast<int>(PixelFormat::bayer16)));
      return ImageView{nullptr,
                       whole_within(v[0], 0, kMaxPictureSide),
                       whole_within(v[1], 0, kMaxPictureSide),
                       0,
                       format,
                       whole_within(v[3], -64, 64)};
    }
    case SensorType::imu:
      return ImuReading{row.vector(0), row.vector(3)};
    case SensorType::wheels: {
      WheelReading wheels{{}, std::max<std::size_t>(row.size, 1) - 1, row.at(0)};
      std::copy(v.begin() + 1, v.end(), wheels.values.begin());
      return wheels;
    }
    case SensorType::odometry:
      return OdometryReading{row.at(0), row.at(1), row.at(2)};
    case SensorType::range:
      return RangeReading{v[0]};
    case SensorType::flow:
      return FlowReading{v[0], v[1], row.at(2)};
    case SensorType::attitude:
      return AttitudeReading{{v[0], v[1], v[2], v[3]}};
    default:
      return CommandReading{v[0]};
  }
}

}  // namespace

Topic exact_topic(const Rig& rig) {
  Topic topic{
      kExactTopic, "treadlight_msgs/msg/Sample", "cdr", std::string(kFields), {{kFormatKey, kFormat}}};
  for (std::size_t i = 0; i < rig.sensors.size(); ++i) {
    const Sensor& sensor = rig.sensors[i];
    topic.metadata[sensor_key(i)] = fmt::format("{} {} {}", kKinds.at(static_cast<std::size_t>(sensor.type)),
                                                sensor.source.time_offset_s, sensor.name);
  }
  return topic;
}

std::optional<std::vector<RecordedSensor>> recorded_sensors(const Topic& topic, const std::string& place) {
  const auto format = topic.metadata.find(kFormatKey);
  if (topic.name != kExactTopic || format == topic.metadata.end()) return std::nullopt;
  if (format->second != kFormat) {
    throw Error(
        fmt::format("{}: is a recording of format {}, but this version reads format {}; update Treadlight",
                    place, in_quotes(format->second), kFormat));
  }
  std::vector<RecordedSensor> sensors;
  while (topic.metadata.count(sensor_key(sensors.size())) != 0) {
    std::string_view text = topic.metadata.at(sensor_key(sensors.size()));
    const auto take_word = [&text] {
      const std::string_view word = text.substr(0, text.find(' '));
      text.remove_prefix(std::min(word.size() + 1, text.size()));
      return word;
    };
    const auto kind = std::find(kKinds.begin(), kKinds.end(), take_word());
    const double offset_s = parse_number(take_word()).value_or(NAN);
    if (kind == kKinds.end() || !std::isfinite(offset_s))
      throw Error(place + ": the recording's list of sensors is damaged; restore the file");
    sensors.push_back({std::string(text), static_cast<SensorType>(kind - kKinds.begin()), offset_s});
  }
  return sensors;
}

void write_exact(const Sample& sample, CdrWriter& message) {
  Row row;
  std::visit(row, sample.reading);
  message.start().number(static_cast<std::uint16_t>(sample.sensor));
  message.number(static_cast<std::uint8_t>(sample.reading.index())).number(row.present);
  message.number(sample.time_ns).count(row.size);
  for (std::size_t i = 0; i < row.size; ++i) message.number(row.values[i]);
}

std::optional<Sample> read_exact(const Value& message) {
  Row row;
  const Value values = message["values"];
  ByteReader time(message["time_ns"].bytes());
  const auto time_ns = time.take<std::int64_t>();
  const int kind = whole_within(message["kind"].number_or(0), 0, UINT8_MAX);
  if (time.failed() || kind >= static_cast<int>(kKinds.size()) || values.size() > row.values.size())
    return std::nullopt;
  for (std::size_t i = 0; i < values.size(); ++i) row.put(values.item(i).number());
  row.present = static_cast<std::uint16_t>(whole_within(message["present"].number_or(0), 0, UINT16_MAX));
  const std::size_t sensor = whole_within(message["sensor"].number_or(0), 0, UINT16_MAX);
  return Sample{sensor, time_ns, reading_from(row, static_cast<SensorType>(kind))};
}

std::int64_t packed_row_bytes(const ImageView& frame) {
  if (size_fault(frame.width, frame.height)) return 0;
  switch (frame.format) {
    case PixelFormat::grey8:
    case PixelFormat::nv12:
    case PixelFormat::bayer8:
      return frame.width;
    case PixelFormat::rgb8:
    case PixelFormat::bgr8:
      return 3 * frame.width;
    default:
      return 2 * frame.width;
  }
}

}  // namespace treadlight
