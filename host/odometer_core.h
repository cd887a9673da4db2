#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "host/vision/frame_match.h"
#include "treadlight/odometer.h"

namespace treadlight {

struct CameraPrediction;
struct Observation;

/// The inside of Odometer, with the two seams that the tools and the tests need.
class OdometerCore {
 public:
  /// Sees each role's result for each frame, before the estimator does, with the stamp that the frame came
  /// with.
  using CameraTap =
      std::function<void(std::size_t sensor, CameraRole role, std::int64_t time_ns, const Observation&)>;
  /// Stands in for the front ends, as CameraPipeline::process.
  using FrontEnd = std::function<const std::vector<Observation>&(std::size_t sensor, std::int64_t time_ns,
                                                                 const ImageView&, const CameraPrediction&)>;

  OdometerCore(const Rig& rig, const OdometerOptions& options, CameraTap tap = {}, FrontEnd front_end = {});
  ~OdometerCore();

  std::optional<State> push(const Sample& sample);
  Summary summary() const;
  /// Of the last frame of this camera that was worked on.
  std::vector<FrameMatch> matches(std::size_t sensor) const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
