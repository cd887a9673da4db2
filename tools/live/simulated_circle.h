#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <vector>

#include "capture/devices/connection.h"
#include "treadlight/rig.h"
#include "treadlight/size.h"

namespace treadlight::sim {

enum class Pace {
  real_time,
  in_step,  ///< as fast as the estimator takes the frames
  flood     ///< all at once after the first frame, as if the estimator were far too slow
};

/// The devices of a robot that drives in a circle, for the benchmark and the tests: a downward camera at 60
/// Hz, whose frames arrive 10 ms after their stamps, and an IMU at 400 Hz. One lap is rendered, and then
/// repeated.
class Circle {
 public:
  static constexpr double kSpeedMS = 1;
  static constexpr int kFrameHz = 60;
  static constexpr int kImuHz = 400;

  Circle(Size picture, double seconds, Pace pace);

  const Rig& rig() const { return rig_; }
  std::vector<Source> sources();

  /// Any pace but the real one needs to be told of each sample that the estimator has taken.
  void fused(const Sample& sample);

  double driven_s() const { return static_cast<double>(imu_samples_) / kImuHz; }
  bool has_ended() const { return running_ == 0; }

 private:
  class Feed;

  Rig rig_;
  std::vector<GreyImage> lap_;
  double seconds_;
  Pace pace_;
  std::atomic<std::int64_t> start_ns_{0};
  std::atomic<std::int64_t> imu_samples_{0};
  std::atomic<int> running_{0};
  std::mutex mutex_;
  std::condition_variable frame_fused_;
  std::int64_t frames_fused_ = 0;
};

}  // namespace treadlight::sim
