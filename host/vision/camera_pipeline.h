#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "geometry/camera_motion.h"
#include "host/kernels/backend.h"
#include "treadlight/rig.h"

namespace treadlight {

/// One camera's pictures in, one observation for each of its roles out.
class CameraPipeline {
 public:
  CameraPipeline(Sensor camera, std::unique_ptr<Backend> backend);
  ~CameraPipeline();

  /// Observations are in the order of the camera's roles, and valid until the next call. Times increase.
  /// Throws Error if the first picture contradicts the calibration, or shows nothing of use to a role.
  /// If the back end fails, the work moves to the CPU and goes on from the same key frames.
  const std::vector<Observation>& process(std::int64_t time_ns, const ImageView& picture,
                                          const CameraPrediction& prediction);

  const char* backend_name() const;

  /// What made the pipeline leave its first back end, or empty.
  const std::string& backend_fault() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
