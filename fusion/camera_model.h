#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fusion/calibration.h"
#include "fusion/camera_view.h"
#include "fusion/measurement.h"
#include "fusion/motion_model.h"
#include "fusion/nanoseconds.h"

namespace treadlight {

/// One camera in the filter: a leg for each role's key frame, its calibration, and the gate.
class CameraModel {
 public:
  static constexpr double kHeightError = 0.003;  ///< how well a rig gives the height above the ground

  /// In what this camera is the standard that the other sensors are measured against.
  struct Standard {
    bool of_time = false;
    bool of_length = false;
  };

  CameraModel(const Sensor& sensor, Standard standard, Belief& belief, MotionModel& motion,
              Calibration& calibration);

  /// Gives how far the pictures have moved since they last did, if that is more than their noise.
  std::optional<MotionModel::Jolt> watch(const FrameMeasurement& frame, std::int64_t time_ns);
  /// The belief is at the frame's time. Gives false if the other sensors outvoted the frame.
  bool apply(Belief& belief, MotionModel& motion, const FrameMeasurement& frame, std::int64_t stamp_ns,
             const Circumstances& now);
  /// Whatever the pictures have shown since their key frames is not the robot's motion.
  void disregard(Belief& belief);
  void interrupt();

  CameraPrediction predict(const Belief& belief, const MotionModel& motion) const;
  void choose_learning(Belief& belief, const Circumstances& now) const;

  double time_offset_s(const Belief& belief) const { return belief.value(states_.time_offset); }
  /// How far this camera's stamps are ahead of the other sensors', fading to zero where that is unsure.
  double sure_lead_s(const Belief& belief) const;
  bool has_legs() const { return states_.mount != kAbsent; }
  double period_s() const { return cadence_.period_s(); }
  bool sees_turning(std::int64_t time_ns) const { return is_recent(turning_seen_ns_, time_ns); }
  bool sees_travel(std::int64_t time_ns) const { return is_recent(travel_seen_ns_, time_ns); }
  std::int64_t travel_seen_ns() const { return travel_seen_ns_; }
  /// Whether every role has had a measurement accepted of late.
  bool is_healthy(std::int64_t time_ns) const;
  /// Whether a frame at this time left nothing more to learn about the travel before it.
  bool closed_a_leg(std::int64_t time_ns) const { return closed_a_leg_ && cadence_.last_ns() == time_ns; }

 private:
  struct Role {
    CameraSpan span;
    std::int64_t key_ns = kNeverNs;
    std::int64_t compared_ns = kNeverNs;  ///< the last frame that had a motion or was a key
    std::int64_t accepted_ns = kNeverNs;  ///< the last frame that passed the gate
    std::int64_t doubted_ns = kNeverNs;   ///< the first of those that have failed it since
    Matrix6d key_noise = Matrix6d::Zero();
    double scale_sigma = 0;  ///< span.scale_sigma is this, or zero if no other sensor measures length
    bool measured = false;   ///< since the key frame
    CameraStep still;        ///< where the pictures last came to stand
  };

  bool is_recent(std::int64_t event_ns, std::int64_t time_ns) const {
    return seconds_between(event_ns, time_ns) <= std::fmax(0.25, 2.5 * period_s());
  }
  static const CameraMotion* usable_motion(const Role& role, const Observation& observation);
  bool measure(Belief& belief, MotionModel& motion, Role& role, const CameraMotion& measured,
               const Circumstances& now);
  void share_key_noise(Belief& belief, Role& role, const CameraMotion& measured,
                       const Matrix6d& from_key) const;
  Vector6d timing_sigma(const Belief& belief, const Role& role, const Circumstances& now) const;
  void take_key(Belief& belief, MotionModel& motion, Role& role, std::int64_t stamp_ns);

  CameraStates states_;
  std::vector<Role> roles_;
  Cadence cadence_;
  Vector6d twist_ = Vector6d::Zero();         ///< at the last frame
  Vector6d twist_change_ = Vector6d::Zero();  ///< per second, over the last frames
  Vector6d timing_twist_ = Vector6d::Zero();
  CameraStep odom_from_body_;  ///< at the last frame
  std::int64_t turning_seen_ns_ = kNeverNs;
  std::int64_t travel_seen_ns_ = kNeverNs;
  std::int64_t first_ns_ = kNeverNs;
  bool closed_a_leg_ = false;
};

}  // namespace treadlight
