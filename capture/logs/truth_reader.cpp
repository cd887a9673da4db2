#include "capture/logs/truth_reader.h"

#include <algorithm>
#include <cmath>

#include "capture/logs/camera_times.h"
#include "capture/logs/locate_source.h"
#include "capture/logs/stream.h"
#include "capture/logs/table_records.h"
#include "geometry/rotation.h"
#include "host/rig/column_names.h"
#include "text/timestamps.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::size_t kTumWidth = 8;
constexpr std::size_t kKittiWidth = 12;
// Quaternions written with two decimals still pass.
constexpr double kUnitTolerance = 0.05;

Quaternion from_eigen(const Eigen::Quaterniond& q) { return {q.x(), q.y(), q.z(), q.w()}; }

}  // namespace

class TruthReader::Rows {
 public:
  Rows(const std::string& log, const Rig& rig, const LogSource& source)
      : time_offset_s_(source.time_offset_s) {
    const ColumnRequest columns = columns_of_truth(source);
    records_ = open_records(locate_source(columns, log, rig), columns);
    if (const auto* table = dynamic_cast<const TableRecords*>(records_.get())) {
      const TableLayout& layout = table->table().layout();
      const bool unnamed = source.columns.empty() && !records_->has("t");
      if (unnamed && layout.width == kKittiWidth) {
        open_kitti(log, rig);
        return;
      }
      if (unnamed && layout.width == kTumWidth && (layout.separator == ' ' || !records_->has("qw")))
        assume({"t", "x", "y", "z", "qx", "qy", "qz", "qw"});
    }
    records_->select_time();
    has_z_ = records_->has("z");
    has_quaternion_ = records_->has("qw") && (records_->is_mapped("qw") || !records_->is_mapped("yaw"));
    records_->select(has_z_ ? ColumnNames{"x", "y", "z"} : ColumnNames{"x", "y"});
    records_->select(has_quaternion_ ? ColumnNames{"qx", "qy", "qz", "qw"} : ColumnNames{"yaw"});
  }

  // False at the end. Otherwise `pose` is good if `fault` is empty.
  bool next(TruePose& pose, std::string& fault) {
    if (!records_->next(record_)) return false;
    ++row_;
    values_.clear();
    for (const auto& value : record_.values) values_.push_back(value.value_or(NAN));
    const bool finite =
        std::all_of(values_.begin(), values_.end(), [](double v) { return std::isfinite(v); });
    fault = !record_.fault.empty() ? record_.fault
            : !finite              ? "a value is empty or not finite"
            : frame_times_         ? read_kitti(pose)
                                   : read_columns(pose);
    pose.time_ns = add_seconds(pose.time_ns, time_offset_s_);
    return true;
  }

  std::string place() const { return records_->place(); }

 private:
  void assume(const ColumnNames& names) {
    for (std::size_t i = 0; i < names.size(); ++i) records_->assume(names[i], std::to_string(i + 1));
  }

  // KITTI's poses are those of a camera, one for each frame, with x to the right, y down and z forward.
  void open_kitti(const std::string& log, const Rig& rig) {
    const auto camera = std::find_if(rig.sensors.begin(), rig.sensors.end(),
                                     [](const Sensor& sensor) { return sensor.type == SensorType::camera; });
    if (camera != rig.sensors.end()) {
      const StreamRequest request{log, rig, *camera};
      frame_times_ =
          open_camera_times(locate_in_log(camera->source.path, request.key() + ".source", log, rig), request);
    }
    if (!frame_times_) {
      throw Error(records_->source_name() +
                  ": KITTI poses take their times from the first camera; give it times or fps");
    }
    Eigen::Matrix3d sensor_from_optical;
    sensor_from_optical << 0, 0, 1, -1, 0, 0, 0, -1, 0;
    body_from_optical_ = body_from_sensor(camera->mount) * sensor_from_optical;
    camera_in_body_m_ = to_eigen(camera->mount.xyz_m);
    const ColumnNames names = {"r11", "r12", "r13", "tx",  "r21", "r22",
                               "r23", "ty",  "r31", "r32", "r33", "tz"};
    assume(names);
    records_->select(names);
  }

  std::string read_kitti(TruePose& pose) {
    const FrameTime time = frame_times_->at(row_);
    if (!time.time_ns) return "its frame has no time";
    const std::vector<double>& v = values_;
    Eigen::Matrix3d first_from_optical;
    first_from_optical << v[0], v[1], v[2], v[4], v[5], v[6], v[8], v[9], v[10];
    const Eigen::Matrix3d rotation = body_from_optical_ * first_from_optical * body_from_optical_.transpose();
    if (!(std::abs(rotation.determinant() - 1) < kUnitTolerance)) return "its matrix is not a rotation";
    const Eigen::Vector3d position_m = camera_in_body_m_ +
                                       body_from_optical_ * Eigen::Vector3d(v[3], v[7], v[11]) -
                                       rotation * camera_in_body_m_;
    pose = {*time.time_ns, to_array(position_m), from_eigen(Eigen::Quaterniond(rotation).normalized())};
    return {};
  }

  std::string read_columns(TruePose& pose) const {
    const double* turn = values_.data() + (has_z_ ? 3 : 2);
    const Eigen::Quaterniond q = has_quaternion_
                                     ? Eigen::Quaterniond(turn[3], turn[0], turn[1], turn[2])
                                     : Eigen::Quaterniond(std::cos(turn[0] / 2), 0, 0, std::sin(turn[0] / 2));
    if (!(std::abs(q.norm() - 1) < kUnitTolerance)) return "its quaternion is not of unit length";
    pose = {record_.time_ns, {values_[0], values_[1], has_z_ ? values_[2] : 0}, from_eigen(q.normalized())};
    return {};
  }

  std::unique_ptr<Records> records_;
  double time_offset_s_;
  Record record_;
  std::vector<double> values_;
  std::int64_t row_ = -1;
  bool has_z_ = false;
  bool has_quaternion_ = false;
  std::unique_ptr<FrameTimes> frame_times_;
  Eigen::Matrix3d body_from_optical_;
  Eigen::Vector3d camera_in_body_m_;
};

TruthReader::TruthReader(const std::string& log, const Rig& rig) {
  if (!rig.truth) return;
  rows_ = std::make_unique<Rows>(log, rig, *rig.truth);
  read_ahead();
  if (!following_) {
    throw Error((skipped_.count > 0 ? skipped_.first : rows_->place() + ": no row has a pose") +
                "; the truth has nothing usable, so correct it or remove it from the rig");
  }
}

TruthReader::~TruthReader() = default;

void TruthReader::read_ahead() {
  following_.reset();
  TruePose pose;
  for (std::string fault; rows_->next(pose, fault);) {
    if (fault.empty() && previous_ns_ && pose.time_ns <= *previous_ns_)
      fault = "its time is not after the last one";
    if (fault.empty()) {
      following_ = pose;
      return;
    }
    if (skipped_.count++ == 0) skipped_.first = rows_->place() + ": " + fault;
  }
}

std::optional<TruePose> TruthReader::next() {
  while (following_) {
    const TruePose pose = *following_;
    read_ahead();
    // One stamp far in the future must not shut out all that follow it.
    if (!following_ || following_->time_ns > pose.time_ns) {
      previous_ns_ = pose.time_ns;
      return pose;
    }
    if (skipped_.count++ == 0)
      skipped_.first = rows_->place() + ": the row before is not earlier than this one";
  }
  return std::nullopt;
}

}  // namespace treadlight
