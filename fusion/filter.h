#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "fusion/attitude_model.h"
#include "fusion/belief.h"
#include "fusion/calibration.h"
#include "fusion/camera_model.h"
#include "fusion/estimate.h"
#include "fusion/flow_model.h"
#include "fusion/ground_constraint.h"
#include "fusion/measurement.h"
#include "fusion/motion_model.h"
#include "fusion/pose_history.h"
#include "fusion/side_model.h"
#include "fusion/travel_model.h"
#include "treadlight/state.h"

namespace treadlight {

/// The error-state Kalman filter, for measurements in order of time. It is a plain value: a copy is a
/// checkpoint, and assigning one to another of the same rig allocates nothing.
class Filter {
 public:
  /// Throws Error for a learnt value that does not fit the rig.
  Filter(const Rig& rig, const Learnt& learnt);

  void start(std::int64_t time_ns);
  void advance(std::int64_t time_ns);
  /// Takes a measurement into account at `effect_ns`, which is not before time_ns(). That may be before
  /// its own time: a frame's stamp may be late, and an IMU sample bears on the interval before it.
  /// Gives false if the other sensors outvoted it.
  bool apply(const Measurement& measurement, std::int64_t effect_ns);

  std::int64_t time_ns() const { return motion_.time_ns(); }
  Estimate estimate() const;
  /// For a frame that takes effect now.
  CameraPrediction predict(std::size_t sensor) const;
  double time_offset_s(std::size_t sensor) const;
  Learnt learnt() const;

 private:
  /// What never changes, shared between copies.
  struct Fixed {
    explicit Fixed(const Learnt& learnt) : calibration(learnt) {}
    Calibration calibration;
    std::vector<std::size_t> model_of_sensor;
    std::vector<std::optional<std::size_t>> side_of_sensor;
    Belief first_belief;
    bool rolls_forward = false;
  };

  Filter(const Rig& rig, const std::shared_ptr<Fixed>& fixed);

  void add_model(const Rig& rig, std::size_t sensor, Fixed& fixed);

  /// For any kind but an IMU's, with the belief at its time.
  bool apply_now(const Measurement& measurement);
  void apply_imu(std::size_t imu, std::int64_t time_ns, const ImuMeasurement& measurement);
  void apply_travel(TravelModel& model, const TravelMeasurement& measurement);
  bool apply_frame(CameraModel& camera, const FrameMeasurement& frame, std::int64_t stamp_ns);
  bool apply_flow(FlowModel& model, const FlowMeasurement& measurement);
  void apply_votes(SideModel& model, const TravelMeasurement& measurement);
  bool apply_attitude(AttitudeModel& model, const AttitudeMeasurement& measurement);
  void doubt_speed(double doubt_m_s);
  void apply_assumptions();

  void assume_height(double interval_s);
  void assume_slow(double interval_s);

  Circumstances circumstances() const;
  /// Brings the covariance up to date, and holds the calibration that the present motion does not show.
  Circumstances prepare_update();
  std::int64_t travel_seen_ns() const;
  bool sees_travel(std::int64_t now_ns) const;
  bool has_legs() const;
  bool has_only_imus() const { return travels_.empty() && cameras_.empty() && chips_.empty(); }

  void note_motion(std::int64_t time_ns, const MotionModel::Jolt& size);
  void consider_rest();
  void recover();

  std::shared_ptr<const Fixed> fixed_;
  Belief belief_;
  MotionModel motion_;
  PoseHistory history_;
  std::optional<GroundConstraint> constraint_;
  std::vector<TravelModel> travels_;
  std::vector<CameraModel> cameras_;
  std::vector<FlowModel> chips_;
  std::vector<SideModel> sides_;
  std::vector<AttitudeModel> attitudes_;

  std::int64_t start_ns_ = 0;
  std::int64_t moved_ns_ = 0;    ///< when any sensor last showed motion
  std::int64_t assumed_ns_ = 0;  ///< when the weak assumptions were last applied
  std::int64_t closed_ns_ = 0;
  std::int64_t remembered_ns_ = 0;
  double last_known_speed_m_s_ = 0;
  double commanded_m_s_ = 0;
  CameraStep sound_pose_;  ///< to go on from, should the arithmetic ever fail
  Matrix6d sound_covariance_ = Matrix6d::Zero();
};

}  // namespace treadlight
