#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "treadlight/sample.h"

namespace treadlight {

/// The one clock of all devices: CLOCK_MONOTONIC.
std::int64_t monotonic_ns();

/// Where a device puts what it reads. Each call comes from that device's thread.
class Receiver {
 public:
  virtual ~Receiver() = default;

  /// The stamp is on the monotonic clock. Pixels last only for the call.
  virtual void take(const Sample& sample) = 0;

  /// Samples that were lost, and what went wrong without costing one. `advice` is said to the user once.
  virtual void drop(std::size_t sensor, const char* reason, std::int64_t count,
                    const std::string& advice) = 0;
  virtual void notice(std::size_t sensor, const char* event, const std::string& advice) = 0;
};

/// A device for as long as it is open.
class Connection {
 public:
  static constexpr int kWaitMs = 100;

  Connection() = default;
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() = default;

  /// Passes on what has come, after waiting for it for about kWaitMs at most. Throws Error once the device
  /// has gone.
  virtual void read(Receiver& receiver) = 0;
};

/// A device that can be opened again and again.
struct Source {
  std::vector<std::size_t> sensors;                   ///< those that it feeds, as indices into Rig::sensors
  std::function<std::unique_ptr<Connection>()> open;  ///< throws Error, with the cure
};

}  // namespace treadlight
