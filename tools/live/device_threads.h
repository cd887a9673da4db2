#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "capture/devices/connection.h"
#include "tools/live/console.h"
#include "tools/live/tally.h"
#include "treadlight/rig.h"

namespace treadlight {

/// Reads each device on a thread of its own, and opens one that has gone for as long as it takes.
class DeviceThreads : private Receiver {
 public:
  using Take = std::function<void(const Sample&)>;

  /// Opens every device, and throws Error for the first that cannot be had.
  DeviceThreads(std::vector<Source> sources, const Rig& rig, Tally& tally, Console& console);
  ~DeviceThreads() override { stop(); }

  /// `take` is called from all the threads.
  void start(Take take);
  void stop();

 private:
  void serve(const Source& source, std::unique_ptr<Connection> connection);
  std::unique_ptr<Connection> wait_for_return(const Source& source, const std::string& cause);

  void take(const Sample& sample) override;
  void drop(std::size_t sensor, const char* reason, std::int64_t count, const std::string& advice) override;
  void notice(std::size_t sensor, const char* event, const std::string& advice) override;
  void advise(std::size_t sensor, const char* topic, const std::string& advice);

  std::vector<Source> sources_;
  const Rig& rig_;
  Tally& tally_;
  Console& console_;
  std::vector<std::unique_ptr<Connection>> opened_;
  Take take_;
  std::atomic<bool> stopping_{false};
  std::vector<std::thread> threads_;
};

}  // namespace treadlight
