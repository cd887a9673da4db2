// Sparse and dense flow at 640x480 on each back end, uploads and pyramids included, with the error beside
// the time.

#include <benchmark/benchmark.h>

#include <array>
#include <cmath>

#include "host/backends.h"
#include "tools/sim/renderer.h"

namespace treadlight {
namespace {

constexpr Size kSize{640, 480};
constexpr double kFocalPx = 520;
constexpr double kHeightM = 0.3;
constexpr Point kShiftPx{2.6F, 5.3F};

/// Flat ground from straight above, so that every pixel moves by kShiftPx.
std::array<GreyImage, 2> render_pair() {
  Sensor camera;
  camera.mount = {{0, 0, kHeightM}, {0, 90, 0}};
  camera.camera.intrinsics = {kFocalPx, kFocalPx, 319.5, 239.5, LensModel::pinhole, {}};
  const sim::World world;
  sim::Flaws flaws;
  flaws.noise_grey = 2;
  const sim::Renderer renderer(world, camera, kSize.width, kSize.height, flaws);
  const double metres_per_px = kHeightM / kFocalPx;
  return {renderer.render(sim::BodyPose{}),
          renderer.render(sim::BodyPose{{kShiftPx.y * metres_per_px, kShiftPx.x * metres_per_px, 0}, {}})};
}

double error_px(float u_px, float v_px) { return std::hypot(u_px - kShiftPx.x, v_px - kShiftPx.y); }

/// Times `solve(backend, from, to)` on each new second picture. Returns false if the back end cannot be had.
template <class Solve>
bool time_frames(benchmark::State& bench, BackendChoice choice, int levels, const Solve& solve) {
  static const std::array<GreyImage, 2> pictures = render_pair();
  std::unique_ptr<Backend> backend;
  try {
    backend = open_backend(choice).backend;
  } catch (const Error& error) {
    bench.SkipWithError(error.what());
    return false;
  }
  Pyramid from = make_pyramid(*backend, kSize, levels);
  Pyramid to = make_pyramid(*backend, kSize, levels);
  backend->upload(pictures[0].view(), *from[0]);
  fill_pyramid(*backend, from);
  const auto frame = [&] {
    backend->upload(pictures[1].view(), *to[0]);
    fill_pyramid(*backend, to);
    solve(*backend, from, to);
  };
  frame();
  while (bench.KeepRunning()) frame();
  return true;
}

void tracks_300(benchmark::State& bench, BackendChoice choice) {
  std::vector<TrackQuery> queries;
  for (int row = 1; row <= 15; ++row) {
    for (int column = 1; column <= 20; ++column) {
      const Point start{30.0F * static_cast<float>(column), 30.0F * static_cast<float>(row)};
      queries.push_back({start, start});
    }
  }
  const TrackOptions options;
  std::vector<Track> tracks;
  const auto solve = [&](Backend& backend, const Pyramid& from, const Pyramid& to) {
    backend.track(from, to, options, queries, tracks);
  };
  if (!time_frames(bench, choice, options.levels, solve)) return;
  double sum_px = 0;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    sum_px += error_px(tracks[i].to.x - queries[i].from.x, tracks[i].to.y - queries[i].from.y);
  }
  bench.counters["error_px"] = sum_px / static_cast<double>(tracks.size());
}

void dense_fast(benchmark::State& bench, BackendChoice choice) {
  FlowField flow;
  const auto solve = [&](Backend& backend, const Pyramid& from, const Pyramid& to) {
    backend.dense_flow(*from[0], *to[0], FlowPreset::fast, nullptr, flow);
  };
  if (!time_frames(bench, choice, 1, solve)) return;
  double sum_px = 0;
  for (std::size_t i = 0; i < flow.u_px.size(); ++i) sum_px += error_px(flow.u_px[i], flow.v_px[i]);
  bench.counters["error_px"] = sum_px / static_cast<double>(flow.u_px.size());
}

// A GPU's time passes while the processor sleeps.
void by_the_clock(benchmark::internal::Benchmark* bench) {
  bench->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(tracks_300, cpu, BackendChoice::cpu)->Apply(by_the_clock);
BENCHMARK_CAPTURE(tracks_300, cuda, BackendChoice::cuda)->Apply(by_the_clock);
BENCHMARK_CAPTURE(tracks_300, opencv, BackendChoice::opencv)->Apply(by_the_clock);
BENCHMARK_CAPTURE(dense_fast, cpu, BackendChoice::cpu)->Apply(by_the_clock);
BENCHMARK_CAPTURE(dense_fast, cuda, BackendChoice::cuda)->Apply(by_the_clock);
BENCHMARK_CAPTURE(dense_fast, opencv, BackendChoice::opencv)->Apply(by_the_clock);

}  // namespace
}  // namespace treadlight
