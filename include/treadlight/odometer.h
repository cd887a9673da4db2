#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "treadlight/error.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"
#include "treadlight/state.h"

namespace treadlight {

/// Where the picture work runs. `automatic` takes a GPU that passes a trial launch, and else the CPU.
enum class BackendChoice { automatic, cpu, cuda, opencv };

struct OdometerOptions {
  BackendChoice backend = BackendChoice::automatic;
  Learnt learnt;  ///< from an earlier run of the same robot, to start from; it overrides Rig::learnt
};

struct SensorCounts {
  std::int64_t used = 0;
  std::map<std::string, std::int64_t> dropped;  ///< by reason
  std::map<std::string, std::int64_t> noticed;  ///< what went wrong without costing a sample, such as a gap
};

struct Summary {
  std::string backend;                ///< the one in use now
  std::string backend_note;           ///< why it is not the GPU, or empty
  std::vector<SensorCounts> sensors;  ///< in the order of Rig::sensors
  Learnt learnt;
};

/// Samples in, states out. It owns no device and reads no clock, so the same samples in the same order
/// give the same states. Use one object from one thread at a time.
class Odometer {
 public:
  /// Throws Error for a rig that cannot work, or a back end that cannot be had.
  explicit Odometer(const Rig& rig, const OdometerOptions& options = {});
  ~Odometer();
  Odometer(Odometer&&) noexcept;
  Odometer& operator=(Odometer&&) noexcept;

  /// Gives the state at the newest time seen so far, which never decreases; or nothing, if the sample was
  /// dropped or held back. Bad sensor data is counted in summary() and never throws. Misuse throws Error:
  /// an unknown sensor, the wrong kind of reading, a first picture that contradicts the calibration.
  std::optional<State> push(const Sample& sample);

  Summary summary() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
