#pragma once

#include <cstdint>
#include <optional>

#include "geometry/camera_motion.h"
#include "host/vision/forward/two_view_fit.h"
#include "host/vision/sight.h"

namespace treadlight {

/// What a front end that looks into the distance knows of its key frame and of the way since.
struct KeyGuess {
  std::int64_t key_ns = 0;
  CameraStep key_from_last;  ///< measured where it could be, and else predicted
  double sigma_m = 0;        ///< of its translation
  Eigen::Vector3d key_rate_rad_s = Eigen::Vector3d::Zero();

  /// For a key taken at this frame.
  static KeyGuess start(std::int64_t time_ns, const CameraPrediction& prediction);

  /// Moves on to the present frame.
  void advance(const CameraPrediction& prediction);

  DirectionPrior direction_prior(const CameraPrediction& prediction) const;

  /// Turns both rays to where they would be had their rows been exposed at the frames' stamps.
  void straighten(const Sight& sight, const CameraPrediction& prediction, RayPair& pair) const;
};

}  // namespace treadlight
