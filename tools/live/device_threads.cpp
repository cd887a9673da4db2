#include "tools/live/device_threads.h"

#include <fmt/format.h>

#include <chrono>
#include <set>

#include "capture/devices/flow_axes.h"
#include "capture/devices/sources.h"

namespace treadlight {
namespace {

constexpr std::chrono::milliseconds kRetryInterval(200);
constexpr std::size_t kMostFaultsSaid = 4;

}  // namespace

DeviceThreads::DeviceThreads(std::vector<Source> sources, const Rig& rig, Tally& tally, Console& console)
    : sources_(std::move(sources)), rig_(rig), tally_(tally), console_(console) {
  for (const Source& source : sources_) opened_.push_back(open_source(source, rig));
}

void DeviceThreads::start(Take take) {
  take_ = std::move(take);
  for (std::size_t i = 0; i < sources_.size(); ++i)
    threads_.emplace_back([this, i] { serve(sources_[i], std::move(opened_[i])); });
}

void DeviceThreads::stop() {
  stopping_ = true;
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

void DeviceThreads::serve(const Source& source, std::unique_ptr<Connection> connection) {
  while (!stopping_) {
    try {
      connection->read(*this);
    } catch (const std::exception& fault) {
      connection.reset();  // while it is held, the device would return under another number
      connection = wait_for_return(source, fault.what());
    }
  }
}

// Gives null only when stopping.
std::unique_ptr<Connection> DeviceThreads::wait_for_return(const Source& source, const std::string& cause) {
  const std::string& name = rig_.sensors[source.sensors[0]].name;
  for (const std::size_t sensor : source.sensors) {
    tally_.set_away(sensor, true);
    tally_.notice(sensor, "disconnected");
  }
  console_.warn(name + " gone",
                fmt::format("{} has gone, and is opened again when it returns: {}", name, cause));
  std::set<std::string> said = {cause};
  std::unique_ptr<Connection> connection;
  while (!connection && !stopping_) {
    std::this_thread::sleep_for(kRetryInterval);
    try {
      const std::int64_t opening_ns = monotonic_ns();
      connection = source.open();
      for (const std::size_t sensor : source.sensors) {
        tally_.set_away(sensor, false);
        if (rig_.sensors[sensor].type == SensorType::flow) take({sensor, opening_ns, unknown_flow()});
      }
      console_.say(name + " is back");
    } catch (const std::exception& fault) {
      // It may be back and yet forbidden or busy, which has another cure. Garbage on a wire differs each
      // time.
      if (said.size() < kMostFaultsSaid && said.insert(fault.what()).second)
        console_.warn(name + " away", fmt::format("{}: {}", name, fault.what()));
    }
  }
  return connection;
}

void DeviceThreads::take(const Sample& sample) {
  tally_.arrive(sample.sensor);
  take_(sample);
}

void DeviceThreads::drop(std::size_t sensor, const char* reason, std::int64_t count,
                         const std::string& advice) {
  tally_.drop(sensor, reason, count);
  advise(sensor, reason, advice);
}

void DeviceThreads::notice(std::size_t sensor, const char* event, const std::string& advice) {
  tally_.notice(sensor, event);
  advise(sensor, event, advice);
}

void DeviceThreads::advise(std::size_t sensor, const char* topic, const std::string& advice) {
  const std::string& name = rig_.sensors[sensor].name;
  if (!advice.empty()) console_.warn_once(name + " " + topic, name + ": " + advice);
}

}  // namespace treadlight
