#pragma once

#include <cstdint>
#include <vector>

#include "geometry/camera_motion.h"
#include "host/kernels/backend.h"
#include "host/vision/frame_match.h"

namespace treadlight {

/// One role of one camera. It keeps a key frame and measures each frame against it.
class FrontEnd {
 public:
  virtual ~FrontEnd() = default;

  /// How many levels of the frame's pyramid `process` reads.
  virtual int levels() const = 0;

  virtual Observation process(std::int64_t time_ns, const Pyramid& frame,
                              const CameraPrediction& prediction) = 0;

  /// Appends what the last frame's result rests on.
  virtual void add_matches(std::vector<FrameMatch>& matches) const = 0;
};

inline FrameMatch frame_match(const Eigen::Vector2d& key_px, const Eigen::Vector2d& now_px, bool agreed) {
  return {static_cast<float>(key_px.x()), static_cast<float>(key_px.y()), static_cast<float>(now_px.x()),
          static_cast<float>(now_px.y()), agreed};
}

inline double seconds_between(std::int64_t earlier_ns, std::int64_t later_ns) {
  return static_cast<double>(later_ns - earlier_ns) * 1e-9;
}

/// The nearest true rotation. A parked robot keeps its key for hours, and rounding must not build up.
Eigen::Matrix3d orthonormal(const Eigen::Matrix3d& rotation);

/// The inverse of a positive definite covariance, of which only the lower triangle is read.
Matrix6d information_from(const Matrix6d& covariance);

}  // namespace treadlight
