#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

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

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
