#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "geometry/camera_motion.h"
#include "host/kernels/backend.h"
#include "host/vision/frame_match.h"
#include "host/vision/side/side_vector.h"
#include "treadlight/rig.h"

namespace treadlight {

/// One camera's pictures in, one observation for each of its roles out.
class CameraPipeline {
 public:
  /// Throws Error for a classifier that cannot be read.
  CameraPipeline(Sensor camera, std::unique_ptr<Backend> backend);
  ~CameraPipeline();

  /// Observations are in the order of the camera's roles, and valid until the next call. Times increase.
  /// Throws Error if the first picture contradicts the calibration, or shows nothing of use to a role.
  /// If the back end fails, the work moves to the CPU and goes on from the same key frames.
  const std::vector<Observation>& process(std::int64_t time_ns, const ImageView& picture,
                                          const CameraPrediction& prediction);

  /// Shows the `horizon` role, if there is one, a frame of `helper`: another camera, whose role is `depth` or
  /// `stereo`. The frame may come before or after this camera's own of that time. Throws Error as `process`.
  void assist(const Sensor& helper, std::int64_t time_ns, const ImageView& picture);

  /// Those of the last frame, of all roles.
  std::vector<FrameMatch> matches() const;

  /// Those that the `side` role voted with on the last frame.
  std::vector<SideVector> side_vectors() const;

  const char* backend_name() const;

  /// What made the pipeline leave its first back end, or empty.
  const std::string& backend_fault() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
