#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "treadlight/state.h"

namespace treadlight {

/// States as a ROS 2 MCAP file: nav_msgs/Odometry on /odom, and the frames odom and base_link on /tf.
class TrajectoryBag {
 public:
  /// `write` gets the file's bytes from first to last.
  explicit TrajectoryBag(std::function<void(std::string_view)> write);
  ~TrajectoryBag();

  void add(const State& state);

  /// Adds the index. Nothing can be added after it.
  void finish();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace treadlight
