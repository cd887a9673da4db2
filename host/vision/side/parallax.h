#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "geometry/camera_motion.h"
#include "host/vision/side/long_tracks.h"

namespace treadlight {

/// Tells the robot's travel from the camera's swing. A camera that is not at the body's origin moves when the
/// robot only turns or rocks, often nearly as fast as when it drives. The gyro says how far it swung, and
/// each track's nearness, learnt from earlier motion, says how much of the track's shift that explains.
class Parallax {
 public:
  explicit Parallax(const Eigen::Vector3d& camera_m) : camera_m_(camera_m) {}

  /// For each frame, before the other calls.
  void begin(std::vector<LongTrack>& tracks, const CameraPrediction& prediction, double interval_s);

  /// The part of the track's shift that is left to travel.
  Eigen::Vector3d unexplained(const LongTrack& track) const;
  /// The same as a share of what the set speed would give, if the track's nearness is known.
  std::optional<double> pace(const LongTrack& track) const;
  /// Whether the track is known to stay put however the robot travels: it is far away, or part of the robot.
  bool is_blind(const LongTrack& track) const;

  /// With the frame's verdict. `seems_to_travel` is what the tracks would have said without their nearness.
  void end(std::vector<LongTrack>& tracks, Way way, bool seems_to_travel);

 private:
  std::optional<double> own_nearness(const LongTrack& track) const;
  std::optional<double> nearness(const LongTrack& track) const;
  Eigen::Vector3d step_m(Way way) const;
  double nearness_if_unchanged(const LongTrack& track) const;
  bool swing_explains(const std::vector<LongTrack>& tracks);

  Eigen::Vector3d camera_m_;
  Eigen::Vector3d swing_m_ = Eigen::Vector3d::Zero();
  double stride_m_ = 0;  ///< at the set speed
  double interval_s_ = 0;
  std::optional<double> typical_nearness_;  ///< in 1/m; it stands in for a young track's
  int explained_frames_ = 0;                ///< in a row, of an unknown scene
  Way way_ = Way::rest;
  double doubted_s_ = 0;
  std::vector<double> values_;
};

}  // namespace treadlight
