#include <fmt/format.h>

#include <algorithm>

#include "capture/logs/records.h"
#include "capture/logs/stream.h"
#include "capture/messages/transform.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// The rig's word counts first, then a header with a whole set, then one with a part, whose error names the
// rest.
ColumnNames choose_wheels(const Records& records, const Drive& drive) {
  const std::vector<ColumnNames> layouts = wheel_layouts(drive);
  const auto mapped = [&](const std::string& name) { return records.is_mapped(name); };
  const auto present = [&](const std::string& name) { return records.has(name); };
  const auto rank = [&](const ColumnNames& names) {
    return std::tuple(std::any_of(names.begin(), names.end(), mapped),
                      std::all_of(names.begin(), names.end(), present),
                      std::any_of(names.begin(), names.end(), present));
  };
  ColumnNames best = layouts[layouts.size() / 2];
  for (const ColumnNames& names : layouts) {
    if (rank(names) > rank(best) ||
        (rank(names) == rank(best) && std::get<1>(rank(names)) && names.size() > best.size())) {
      best = names;
    }
  }
  return best;
}

// A reading is made of groups of columns. A row has all of a group or none of it.
std::vector<ColumnNames> column_groups(const Records& records, const StreamRequest& request) {
  switch (request.sensor.type) {
    case SensorType::imu:
      return {{"gx", "gy", "gz"}, {"ax", "ay", "az"}};
    case SensorType::wheels:
      if (column_names(SensorType::wheels, request.rig.drive).back() != "steering") {
        return {choose_wheels(records, request.rig.drive)};
      }
      return {choose_wheels(records, request.rig.drive), {"steering"}};
    case SensorType::odometry:
      return {{"vx"}, {"vy"}, {"wz"}};
    case SensorType::flow:
      return {{"x", "y"}, {"quality"}};
    case SensorType::attitude:
      if (!records.is_mapped("qw") && records.has("roll") &&
          (records.is_mapped("roll") || !records.has("qw")))
        return {{"roll", "pitch", "yaw"}};
      return {{"qx", "qy", "qz", "qw"}};
    case SensorType::command:
      return {{"speed"}};
    default:
      return {{"range"}};
  }
}

class RecordStream : public Stream {
 public:
  RecordStream(std::unique_ptr<Records> records, const StreamRequest& request)
      : Stream(records->source_name()), type_(request.sensor.type), records_(std::move(records)) {
    records_->select_time();
    const auto present = [&](const std::string& name) { return records_->has(name); };
    const auto left_out = [&](const std::string& name) { return records_->is_left_out(name); };
    std::size_t selected = 0;
    for (const ColumnNames& names : column_groups(*records_, request)) {
      const bool needed = (type_ == SensorType::wheels || type_ == SensorType::flow) && groups_.empty();
      const bool used = needed || (std::any_of(names.begin(), names.end(), present) &&
                                   std::none_of(names.begin(), names.end(), left_out));
      if (used) records_->select(names);
      groups_.push_back({names, used, selected});
      selected += used ? names.size() : 0;
    }
    if (selected == 0) records_->select(groups_[0].names);  // throws, with the cure
    if (type_ == SensorType::wheels && groups_.size() > 1 && groups_[1].used &&
        request.rig.drive.wheelbase_m == 0) {
      throw Error(path() + ": has a steering column, which needs drive.wheelbase_m; add that to the rig");
    }
  }

  bool next(Entry& entry) override {
    while (records_->next(record_)) {
      if (record_.fault.empty()) record_.fault = incomplete_group();
      if (!record_.fault.empty()) {
        skip(kDamagedRow, records_->place(), record_.fault);
      } else if (make_reading(entry.sample)) {
        entry.sample.time_ns = record_.time_ns;
        return true;
      }
    }
    return false;
  }

  double fraction_read() const override { return records_->fraction_read(); }

 private:
  struct Group {
    ColumnNames names;
    bool used = false;
    std::size_t first = 0;  ///< within the record
  };

  std::optional<double> value(std::size_t group, std::size_t member = 0) const {
    if (group >= groups_.size() || !groups_[group].used) return std::nullopt;
    return record_.values[groups_[group].first + member];
  }

  std::optional<Vector3> vector(std::size_t group) const {
    if (!value(group)) return std::nullopt;
    return Vector3{value(group, 0).value_or(0), value(group, 1).value_or(0), value(group, 2).value_or(0)};
  }

  std::string incomplete_group() const {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      for (std::size_t member = 1; member < groups_[group].names.size(); ++member) {
        if (value(group, member).has_value() == value(group).has_value()) continue;
        return printable(groups_[group].names[value(group) ? member : 0]) + " is empty";
      }
    }
    return {};
  }

  Quaternion attitude() const {
    const Vector3 v = vector(0).value_or(Vector3{});
    if (groups_[0].names.size() == 3) return quaternion_from_rpy(v);
    return {v[0], v[1], v[2], value(0, 3).value_or(0)};
  }

  // False for a row of quality alone, and for one of steering alone, whose angle then goes with the wheels'
  // later rows.
  bool make_reading(Sample& sample) {
    if (type_ == SensorType::flow) {
      sample.reading = FlowReading{value(0, 0).value_or(0), value(0, 1).value_or(0), value(1)};
      return value(0).has_value();
    }
    if (type_ == SensorType::attitude) sample.reading = AttitudeReading{attitude()};
    if (type_ == SensorType::command) sample.reading = CommandReading{value(0).value_or(0)};
    if (type_ == SensorType::imu) sample.reading = ImuReading{vector(0), vector(1)};
    if (type_ == SensorType::odometry) sample.reading = OdometryReading{value(0), value(1), value(2)};
    if (type_ == SensorType::range) sample.reading = RangeReading{value(0).value_or(0)};
    if (type_ != SensorType::wheels) return true;
    if (!value(0)) {
      lone_steering_rad_ = value(1);
      return false;
    }
    WheelReading wheels;
    wheels.count = groups_[0].names.size();
    for (std::size_t i = 0; i < wheels.count; ++i) wheels.values.at(i) = value(0, i).value_or(0);
    if (value(1)) lone_steering_rad_.reset();
    wheels.steering_rad = value(1) ? value(1) : lone_steering_rad_;
    sample.reading = wheels;
    return true;
  }

  SensorType type_;
  std::unique_ptr<Records> records_;
  std::vector<Group> groups_;
  Record record_;
  std::optional<double> lone_steering_rad_;
};

}  // namespace

std::unique_ptr<Stream> open_record_stream(std::unique_ptr<Records> records, const StreamRequest& request) {
  return std::make_unique<RecordStream>(std::move(records), request);
}

}  // namespace treadlight
