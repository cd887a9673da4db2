#include "tools/live/mavlink_link.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>

#include "capture/devices/connection.h"
#include "capture/devices/ports.h"
#include "geometry/camera_roles.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::int64_t kSecondNs = 1'000'000'000;
constexpr std::int64_t kFlowIntervalNs = 20'000'000;
constexpr std::int64_t kFlowFrameBytes = 56;
constexpr std::int64_t kBitsPerByte = 11;  // ten on the wire, and a margin

// Of the first sensor that watches the ground. Any height will do, since the message says which it is.
double flow_height_m(const Rig& rig) {
  for (const Sensor& sensor : rig.sensors) {
    const bool watches = sensor.type == SensorType::flow || has_role(sensor, CameraRole::ground);
    if (watches && sensor.mount.xyz_m[2] >= 0.1) return sensor.mount.xyz_m[2];
  }
  return 1;
}

}  // namespace

// Each start puts the pose back to zero, which an autopilot learns from a counter that differs from the last.
MavlinkLink::MavlinkLink(std::string address, int system, const Rig& rig, Console& console)
    : path_(std::move(address)),
      system_(system),
      reset_counter_(std::time(nullptr) % 256),
      console_(console),
      flow_(flow_height_m(rig)) {
  if (!starts_with(path_, "udp:")) {
    if (!starts_with(path_, "/"))
      throw Error("--mavlink cannot be " + in_quotes(path_) +
                  "; write udp:HOST:PORT, or a port as in /dev/ttyTHS1:921600");
    const std::size_t colon = path_.rfind(':');
    const auto baud = colon == std::string::npos ? std::nullopt : parse_count(path_.substr(colon + 1));
    if (baud) path_.resize(colon);
    baud_ = baud_or_default(static_cast<int>(std::min<std::int64_t>(baud.value_or(0), kSecondNs)));
  }
  try {
    node_ = open();
  } catch (const Error& error) {
    throw Error(std::string("--mavlink: ") + error.what());
  }
  if (baud_ > 0) path_ = lasting_path(path_);
}

std::unique_ptr<Node> MavlinkLink::open() const {
  return std::make_unique<Node>(baud_ > 0 ? open_serial(path_, baud_) : open_udp(path_, UdpRole::send));
}

void MavlinkLink::send(const State& state) {
  const std::lock_guard lock(mutex_);
  if (line_free_ns_ <= monotonic_ns()) put(mavlink::odometry(state, reset_counter_));
  flow_.add(state);
  // Flow is a sum, so none of it may be left out. On a slow line it comes less often, and takes a quarter.
  const std::int64_t share_ns = baud_ == 0 ? 0 : 4 * kFlowFrameBytes * kBitsPerByte * kSecondNs / baud_;
  if (flow_.span_ns() >= std::max(kFlowIntervalNs, share_ns)) put(flow_.take());
}

void MavlinkLink::keep_alive() {
  std::unique_lock lock(mutex_);
  if (!node_) {
    lock.unlock();  // opening a port can take a while
    std::unique_ptr<Node> opened;
    try {
      opened = open();
    } catch (const Error&) {
      return;
    }
    console_.say("the MAVLink port is back");
    lock.lock();
    node_ = std::move(opened);
  }
  if (monotonic_ns() - beat_ns_ < kSecondNs) return;
  beat_ns_ = monotonic_ns();
  put(mavlink::heartbeat());
}

bool MavlinkLink::drain() {
  if (!node_ || unsent_.empty()) return node_ != nullptr;
  const ssize_t count = write(node_->descriptor(), unsent_.data(), unsent_.size());
  if (count >= 0) {
    unsent_.erase(0, count);
  } else if (baud_ == 0) {
    unsent_.clear();  // no one listens just now, or the network is down
  } else if (errno != EAGAIN && errno != EINTR) {
    console_.warn("mavlink", "the MAVLink port " + path_ + " has gone, and is opened again when it returns");
    node_.reset();
    unsent_.clear();
    return false;
  }
  return unsent_.empty();
}

void MavlinkLink::put(const mavlink::Message& message) {
  if (!drain()) return;
  unsent_ = mavlink::framed(message, system_, sequence_++);
  if (baud_ > 0) {
    const auto bits = static_cast<std::int64_t>(unsent_.size()) * kBitsPerByte;
    line_free_ns_ = std::max(line_free_ns_, monotonic_ns()) + bits * kSecondNs / baud_;
  }
  drain();
}

}  // namespace treadlight
