// All that Treadlight does with a series of frames, beside the OpenCV calls that the usual recipe starts
// with.

#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <memory>

#include "capture/logs/log_reader.h"
#include "tools/bench/benchmarks.h"
#include "tools/bench/child.h"
#include "tools/bench/peers.h"
#include "tools/sim/renderer.h"
#include "tools/sim/stock_sensors.h"
#include "tools/sim/write_log.h"
#include "treadlight/odometer.h"

namespace treadlight::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kLapFrames = 180;
constexpr double kIntervalS = 1.0 / 30;
constexpr double kTurnDegPerFrame = 360.0 / kLapFrames;
constexpr double kTurnRadS = 2 * M_PI / (kLapFrames * kIntervalS);

/// One lap of a circle, so that the frames can go round for as long as the benchmark likes.
std::vector<GreyImage> render_lap(const sim::SimulatedSensor& camera, const sim::World& world,
                                  double radius_m) {
  const Intrinsics& lens = camera.described.camera.intrinsics;
  const sim::Renderer renderer(world, camera.described, lens.width, lens.height, camera.flaws);
  const auto pose_at = [radius_m](double time_s) {
    const double yaw_rad = kTurnRadS * time_s;
    return sim::BodyPose{{radius_m * std::sin(yaw_rad), radius_m * (1 - std::cos(yaw_rad)), 0},
                         {0, 0, yaw_rad}};
  };
  std::vector<GreyImage> lap(kLapFrames);
  for (int frame = 0; frame < kLapFrames; ++frame) lap[frame] = renderer.render(pose_at, frame * kIntervalS);
  return lap;
}

/// Pushes the lap through an Odometer that has the camera alone. `result` gets the last state.
Side lapping(const Job& lap, const Sensor& camera, BackendChoice backend,
             const std::function<double(const State&)>& result) {
  Rig rig;
  rig.sensors = {camera};
  const auto odometer = std::make_shared<Odometer>(rig, OdometerOptions{backend, {}});
  const auto state = std::make_shared<State>();
  const auto work = [&lap, odometer, state, time_ns = std::int64_t{0}]() mutable {
    for (const GreyImage& picture : lap.pictures)
      *state =
          odometer->push({0, time_ns += std::llround(kIntervalS * 1e9), picture.view()}).value_or(State{});
  };
  return local_side("treadlight", work,
                    [state, result] { return Numbers{static_cast<float>(result(*state))}; });
}

void report_per_frame(benchmark::State& bench, const Job& job) {
  for (auto& [name, counter] : bench.counters) {
    if (name != "times_as_fast") counter.value /= static_cast<double>(job.pictures.size());
  }
}

/// Both results are 1 for a side that keeps up with the ground.
void ground_frame(benchmark::State& bench, BackendChoice backend, const Options& options) {
  constexpr double kRadiusM = 0.75;
  const sim::SimulatedSensor camera = sim::stock_camera("down", {{0, 0, 0.3}, {0, 90, 0}}, 520, 640, 480);
  static const Job lap{"follow", render_lap(camera, sim::World(), kRadiusM)};
  const auto share_of_speed = [](const State& state) {
    return state.velocity_m_s[0] / (kRadiusM * kTurnRadS);
  };
  const Side ours = lapping(lap, camera.described, backend, share_of_speed);
  race(bench, ours, opencv_peers(lap, options.python), within(0.02));
  report_per_frame(bench, lap);
}

void horizon_frame(benchmark::State& bench, const Options& options) {
  constexpr float kFocalPx = 115;
  sim::SimulatedSensor camera = sim::stock_camera("front", {{0, 0, 0.9}, {}}, kFocalPx, 160, 120);
  camera.described.camera.roles = {CameraRole::horizon};
  camera.described.camera.intrinsics.distortion = {};
  sim::Scenery scenery;
  scenery.grain_m = 0.008;
  const Job lap{"essential", render_lap(camera, sim::World(1, scenery), 1.5), {kFocalPx, 79.5F, 59.5F}};
  const auto turn_deg = [](const State& state) { return state.rate_rad_s[2] / kTurnRadS * kTurnDegPerFrame; };
  const Side ours = lapping(lap, camera.described, BackendChoice::cpu, turn_deg);
  race(bench, ours, opencv_peers(lap, options.python), within(0.1 * kTurnDegPerFrame));
  report_per_frame(bench, lap);
}

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = fs::temp_directory_path() / "treadlight-bench-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw Error(name + ": cannot be made; set TMPDIR to a writable folder");
    path_ = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  std::string operator/(const char* name) const { return path_ / name; }

 private:
  fs::path path_;
};

void simulate_rover(const std::string& log) {
  sim::Scenario rover = sim::scenario_named("rover");
  rover.sensors[0] = sim::stock_camera("down", rover.sensors[0].described.mount, 520, 640, 480);
  sim::write_log(rover, 1, log);
}

Job frames_of(const std::string& log, const std::string& rig) {
  Job job{"follow", {}};
  LogReader reader(log, load_rig(rig));
  while (const Sample* sample = reader.next()) {
    const auto* picture = std::get_if<ImageView>(&sample->reading);
    if (picture == nullptr) continue;
    const bool is_like_first = job.pictures.empty() || (picture->width == job.pictures[0].width &&
                                                        picture->height == job.pictures[0].height);
    if (picture->format != PixelFormat::grey8 || picture->stride_bytes != picture->width || !is_like_first)
      throw Error(log + ": give a log with one camera, whose frames are picture files of one size");
    job.pictures.push_back(
        {picture->width, picture->height, {picture->data, picture->data + picture->width * picture->height}});
  }
  if (job.pictures.empty()) throw Error(log + ": has no frames; give a log with a camera");
  return job;
}

/// The share of rows in odometry.csv that are not lost.
Numbers share_not_lost(const std::string& table) {
  std::ifstream file(table);
  float rows = 0;
  float lost = 0;
  for (std::string row; std::getline(file, row); ++rows)
    lost += row.find("lost") == std::string::npos ? 0 : 1;
  return {1 - lost / rows};
}

/// The real program from start to exit, beside OpenCV on frames that are already in memory.
void whole_run(benchmark::State& bench, const Options& options) {
  const TemporaryFolder scratch;
  const std::string log = options.log.empty() ? scratch / "log" : options.log;
  if (options.log.empty()) simulate_rover(log);
  const std::string rig = options.rig.empty() ? log + "/rig.yaml" : options.rig;
  const Job frames = frames_of(log, rig);
  const std::string program = fs::read_symlink("/proc/self/exe").replace_filename("treadlight");
  const auto run = [&] {
    Child({program, "run", log, "--rig", rig, "--out", scratch / "out", "--backend", "cpu", "--threads", "1"})
        .finish();
  };
  const Side ours =
      local_side("treadlight", run, [&] { return share_not_lost(scratch / "out/odometry.csv"); });
  race(bench, ours, opencv_peers(frames, options.python), within(0.1));
  report_per_frame(bench, frames);
}

}  // namespace

void add_pipeline_races(const Options& options) {
  for (const auto& [name, backend] : {std::pair{"cpu", BackendChoice::cpu},
                                      {"cuda", BackendChoice::cuda},
                                      {"opencv", BackendChoice::opencv}}) {
    add_race(std::string("ground_frame/") + name,
             [options, choice = backend](benchmark::State& bench) { ground_frame(bench, choice, options); });
  }
  add_race("horizon_frame", [options](benchmark::State& bench) { horizon_frame(bench, options); });
  add_race("run", [options](benchmark::State& bench) { whole_run(bench, options); });
}

}  // namespace treadlight::bench
