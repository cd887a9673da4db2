#include "tools/live/simulated_circle.h"

#include <chrono>
#include <cmath>
#include <thread>
#include <utility>

#include "tools/sim/random.h"
#include "tools/sim/renderer.h"

namespace treadlight::sim {
namespace {

constexpr std::size_t kCamera = 0;
constexpr std::size_t kImu = 1;
constexpr int kLapFrames = 240;
constexpr double kTurnRadS = 2 * M_PI * Circle::kFrameHz / kLapFrames;
constexpr double kRadiusM = Circle::kSpeedMS / kTurnRadS;
constexpr double kFrameDelayS = 0.01;

Rig circle_rig(Size picture) {
  Rig rig;
  rig.sensors.resize(2);
  Sensor& camera = rig.sensors[kCamera];
  camera.name = "down";
  camera.type = SensorType::camera;
  camera.mount = {{0, 0, 0.3}, {0, 90, 0}};
  camera.camera.roles = {CameraRole::ground};
  const double focal_px = 0.8 * picture.width;
  camera.camera.intrinsics = {
      focal_px,           focal_px,       (picture.width - 1) / 2.0, (picture.height - 1) / 2.0,
      LensModel::pinhole, {-0.1, 0, 0, 0}};
  rig.sensors[kImu].name = "imu";
  return rig;
}

}  // namespace

/// Gives the samples of one sensor, or of both in the order of their arrival.
class Circle::Feed : public Connection {
 public:
  Feed(Circle& circle, const std::vector<std::size_t>& sensors)
      : circle_(circle), has_camera_(sensors.front() == kCamera), has_imu_(sensors.back() == kImu) {
    ++circle.running_;
  }

  void read(Receiver& receiver) override {
    std::int64_t unset_ns = 0;
    circle_.start_ns_.compare_exchange_strong(unset_ns, monotonic_ns());
    const double frame_s = has_camera_ ? static_cast<double>(frames_) / kFrameHz + kFrameDelayS : INFINITY;
    const double imu_s = has_imu_ ? circle_.driven_s() : INFINITY;
    const double due_s = std::min(frame_s, imu_s);
    if (due_s >= circle_.seconds_) {
      if (!std::exchange(has_ended_, true)) --circle_.running_;
      return std::this_thread::sleep_for(std::chrono::milliseconds(kWaitMs));
    }
    if (circle_.pace_ == Pace::real_time)
      std::this_thread::sleep_for(std::chrono::nanoseconds(stamp_ns(due_s) - monotonic_ns()));
    if (imu_s < frame_s) {
      receiver.take({kImu, stamp_ns(imu_s), imu_reading()});
      ++circle_.imu_samples_;
    } else if (may_send_frame()) {
      receiver.take({kCamera, stamp_ns(frame_s - kFrameDelayS), circle_.lap_[frames_++ % kLapFrames].view()});
    }
  }

 private:
  std::int64_t stamp_ns(double time_s) const { return circle_.start_ns_ + std::llround(time_s * 1e9); }

  bool may_send_frame() {
    if (circle_.pace_ == Pace::real_time || (circle_.pace_ == Pace::flood && frames_ > 1)) return true;
    std::unique_lock lock(circle_.mutex_);
    return circle_.frame_fused_.wait_for(lock, std::chrono::milliseconds(kWaitMs),
                                         [this] { return circle_.frames_fused_ == frames_; });
  }

  ImuReading imu_reading() {
    const auto noisy = [this](const Vector3& v, double sigma) {
      return Vector3{v[0] + random_.normal(sigma), v[1] + random_.normal(sigma),
                     v[2] + random_.normal(sigma)};
    };
    return {noisy({0, 0, kTurnRadS}, 0.003), noisy({0, kSpeedMS * kTurnRadS, 9.80665}, 0.05)};
  }

  Circle& circle_;
  bool has_camera_;
  bool has_imu_;
  bool has_ended_ = false;
  std::int64_t frames_ = 0;
  Random random_{1, 0};
};

Circle::Circle(Size picture, double seconds, Pace pace)
    : rig_(circle_rig(picture)), seconds_(seconds), pace_(pace) {
  const World world;
  Flaws flaws;
  flaws.noise_grey = 2;
  const Renderer renderer(world, rig_.sensors[kCamera], picture.width, picture.height, flaws);
  const auto pose_at = [](double time_s) {
    const double yaw_rad = kTurnRadS * time_s;
    return BodyPose{{kRadiusM * std::sin(yaw_rad), kRadiusM * (1 - std::cos(yaw_rad)), 0}, {0, 0, yaw_rad}};
  };
  for (int frame = 0; frame < kLapFrames && frame <= seconds * kFrameHz; ++frame)
    lap_.push_back(renderer.render(pose_at, static_cast<double>(frame) / kFrameHz));
}

// Only the real clock keeps two threads in step.
std::vector<Source> Circle::sources() {
  std::vector<Source> sources = {{{kCamera, kImu}, {}}};
  if (pace_ == Pace::real_time) sources = {{{kCamera}, {}}, {{kImu}, {}}};
  for (Source& source : sources)
    source.open = [this, sensors = source.sensors] { return std::make_unique<Feed>(*this, sensors); };
  return sources;
}

void Circle::fused(const Sample& sample) {
  if (sample.sensor != kCamera) return;
  const std::lock_guard lock(mutex_);
  ++frames_fused_;
  frame_fused_.notify_one();
}

}  // namespace treadlight::sim
