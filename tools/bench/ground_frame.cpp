// One 640x480 ground frame: all that Treadlight does with it, beside OpenCV's corners and tracks alone.

#include <benchmark/benchmark.h>

#include <chrono>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <vector>

#include "tools/sim/renderer.h"
#include "treadlight/odometer.h"

namespace treadlight {
namespace {

constexpr int kWidth = 640;
constexpr int kHeight = 480;
constexpr int kCorners = 300;

// One lap of a circle, so that the frames can go round for as long as the benchmark likes.
constexpr int kLapFrames = 180;
constexpr double kIntervalS = 1.0 / 30;
constexpr double kRadiusM = 0.75;
constexpr double kTurnRadS = 2 * CV_PI / (kLapFrames * kIntervalS);

Rig lone_camera() {
  Sensor camera;
  camera.name = "down";
  camera.type = SensorType::camera;
  camera.mount = {{0, 0, 0.3}, {0, 90, 0}};
  camera.camera.roles = {CameraRole::ground};
  camera.camera.intrinsics = {520, 520, 319.5, 239.5, LensModel::pinhole, {-0.1, 0, 0, 0}};
  Rig rig;
  rig.sensors = {camera};
  return rig;
}

std::vector<GreyImage> render_lap() {
  const sim::World world;
  sim::Flaws flaws;
  flaws.noise_grey = 2;
  const sim::Renderer renderer(world, lone_camera().sensors[0], kWidth, kHeight, flaws);
  const auto pose_at = [](double time_s) {
    const double yaw_rad = kTurnRadS * time_s;
    return sim::BodyPose{{kRadiusM * std::sin(yaw_rad), kRadiusM * (1 - std::cos(yaw_rad)), 0},
                         {0, 0, yaw_rad}};
  };
  std::vector<GreyImage> lap;
  lap.reserve(kLapFrames);
  for (int frame = 0; frame < kLapFrames; ++frame)
    lap.push_back(renderer.render(pose_at, frame * kIntervalS));
  return lap;
}

/// OpenCV's defaults, with each pyramid built once and every buffer reused.
class CornersAndTracks {
 public:
  /// Returns how many corners of the last picture were found again in this one.
  int follow(GreyImage& picture) {
    const cv::Mat frame(picture.height, picture.width, CV_8U, picture.pixels.data());
    std::swap(last_, now_);
    cv::buildOpticalFlowPyramid(frame, now_, {21, 21}, 3);
    if (!corners_.empty()) cv::calcOpticalFlowPyrLK(last_, now_, corners_, tracked_, found_, cv::noArray());
    cv::goodFeaturesToTrack(frame, corners_, kCorners, 0.01, 10);
    return found_.empty() ? 0 : cv::countNonZero(found_);
  }

 private:
  std::vector<cv::Mat> last_;
  std::vector<cv::Mat> now_;
  std::vector<cv::Point2f> corners_;
  std::vector<cv::Point2f> tracked_;
  std::vector<std::uint8_t> found_;
};

template <class Work>
double milliseconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

void ground_frame(benchmark::State& bench, BackendChoice backend) {
  static std::vector<GreyImage> lap = render_lap();
  std::optional<Odometer> odometer;
  try {
    odometer.emplace(lone_camera(), OdometerOptions{backend, {}});
  } catch (const Error& error) {
    bench.SkipWithError(error.what());
    return;
  }
  CornersAndTracks peer;
  std::int64_t frame = 0;
  State state;
  int tracks = 0;
  const auto our_lap = [&] {
    for (const GreyImage& picture : lap) {
      const std::int64_t time_ns = std::llround(static_cast<double>(++frame) * kIntervalS * 1e9);
      state = odometer->push({0, time_ns, picture.view()}).value_or(State{});
    }
  };
  const auto peer_lap = [&] {
    for (GreyImage& picture : lap) tracks = peer.follow(picture);
  };
  our_lap();
  peer_lap();

  double our_ms = 0;
  double peer_ms = 0;
  while (bench.KeepRunning()) {
    our_ms += milliseconds(our_lap);
    peer_ms += milliseconds(peer_lap);
  }
  if (std::abs(state.velocity_m_s[0] / (kRadiusM * kTurnRadS) - 1) > 0.02 || tracks < kCorners / 2) {
    bench.SkipWithError("one of the two lost the ground, so the times say nothing");
    return;
  }
  const auto frames = static_cast<double>(bench.iterations() * kLapFrames);
  bench.counters["treadlight_ms"] = our_ms / frames;
  bench.counters["opencv_ms"] = peer_ms / frames;
  bench.counters["times_as_fast"] = peer_ms / our_ms;
}

BENCHMARK_CAPTURE(ground_frame, cpu, BackendChoice::cpu)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(ground_frame, cuda, BackendChoice::cuda)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(ground_frame, opencv, BackendChoice::opencv)->Iterations(3)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace treadlight

int main(int argc, char** argv) {
  cv::setNumThreads(1);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
