#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "fusion/wheel_kinematics.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

struct Observation;

/// What one sensor alone says of the motion between two of its stamps, as the rig would have it.
struct SensorStep {
  std::size_t sensor = 0;
  std::int64_t from_ns = 0;
  std::int64_t to_ns = 0;
  BodyTravel travel{};  ///< in the body's axes, of the sensor's place; for wheels, of the body's origin
  RimTravel rims{};     ///< of wheels
  /// Of a gyro, the turns about the body's x and y in radians. Of a flow chip with a lens, the metres
  /// forward and left that were added to `travel` to make up for those turns.
  std::array<double, 2> sway{};
  double height_m = 0;  ///< of a flow chip
  double quality = 0;
};

/// Turns samples into steps, without any fusion. Bad values and stamps give no step.
class SensorSteps {
 public:
  /// The rig must be one that an Odometer takes, and must outlive this.
  explicit SensorSteps(const Rig& rig);
  ~SensorSteps();

  /// Pictures are not looked at.
  std::optional<SensorStep> add(const Sample& sample);

  /// A camera speaks through its `ground` role, or else through its `horizon` role.
  std::optional<SensorStep> add(std::size_t sensor, CameraRole role, std::int64_t time_ns,
                                const Observation& observation);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

/// The key in a chip's `height_scale` that holds; empty if there is none.
std::string lighting_in_use(const FlowSettings& flow);
/// What the rig says that the chip reads over the true travel.
double read_over_true(const FlowSettings& flow, double height_m);

/// The place in the body whose travel the sensor's steps give.
Vector3 place_of_steps_m(const Sensor& sensor);

}  // namespace treadlight
