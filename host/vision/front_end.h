#pragma once

#include <cstdint>

#include "geometry/camera_motion.h"
#include "host/kernels/backend.h"

namespace treadlight {

/// One role of one camera. It keeps a key frame and measures each frame against it.
class FrontEnd {
 public:
  virtual ~FrontEnd() = default;

  /// How many levels of the frame's pyramid `process` reads.
  virtual int levels() const = 0;

  virtual Observation process(std::int64_t time_ns, const Pyramid& frame,
                              const CameraPrediction& prediction) = 0;
};

}  // namespace treadlight
