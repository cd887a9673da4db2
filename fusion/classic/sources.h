#pragma once

// From each kind of measurement to what it adds to a Tally.

#include <Eigen/Core>
#include <cstdint>
#include <optional>

#include "fusion/classic/tally.h"
#include "fusion/measurement.h"
#include "fusion/mouse/height_scale.h"
#include "fusion/traction.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// Integrates a sampled vector by trapezoids, and measures its noise from its second differences.
struct SignalSource {
  void add(std::int64_t time_ns, const Eigen::Vector3d& value);

  Tally tally;
  Eigen::Vector3d last = Eigen::Vector3d::Zero();
  Eigen::Vector3d last_change = Eigen::Vector3d::Zero();
  int unbroken = 0;  ///< samples in a row, up to two
};

struct ImuSource {
  SignalSource gyro;
  SignalSource accelerometer;
};

/// An outside attitude, as the turns of a gyro without bias and the force of an accelerometer without motion.
struct AttitudeSource {
  void add(std::int64_t time_ns, const AttitudeMeasurement& attitude);

  double sigma_rad = 0;
  Tally turns;
  SignalSource up;
  Eigen::Matrix3d world_from_body = Eigen::Matrix3d::Identity();
};

/// Wheels, an `odometry` sensor or a side camera.
class TravelSource {
 public:
  /// Throws Error for a learnt straying angle that no wheel has.
  TravelSource(const Drive& drive, const Sensor& sensor, const Learnt& learnt);
  void add(std::int64_t time_ns, const TravelMeasurement& measurement);

  Tally tally;

 private:
  Portion in_body_frame(Portion portion) const;

  Traction traction_;
  double lever_m_;
  bool rolls_forward_;
  double side_scale_ = 1;
  std::optional<Mount> mount_;  ///< of an `odometry` sensor
};

/// A camera's `ground` or `horizon` role, from frame to frame.
class RoleSource {
 public:
  RoleSource(const Sensor& camera, CameraRole role);
  /// `rotation` is a gyro's since the frame before. Gives false for a horizon that it contradicts, as when
  /// the patches lie on something that moves.
  bool add(std::int64_t time_ns, const Observation& observation, const Portion& rotation);

  Tally tally;

 private:
  Portion portion_of(const CameraStep& step, const CameraMotion& motion) const;

  Eigen::Vector3d place_m_;
  CameraRole role_;
  std::optional<CameraStep> key_from_last_;
};

/// A flow chip or a multi-focal unit. Its tally has the travel of `spot_m` along x and y.
struct ChipSource {
  ChipSource(const Drive& drive, const Sensor& chip, const Learnt& learnt) : scale(drive, chip, learnt) {}
  /// `turn_rad` is the body's over the measurement's interval.
  void add(std::int64_t time_ns, const FlowMeasurement& flow, const Eigen::Vector3d& turn_rad);

  Tally tally;
  HeightScale scale;
  Eigen::Vector3d spot_m = Eigen::Vector3d::Zero();
};

/// Whether the drive cannot move sideways, short of a slide.
inline bool rolls_forward(DriveType type) { return type != DriveType::free && !is_holonomic(type); }

}  // namespace treadlight
