// The live pipeline, with all its threads and files, on a simulated robot that drives in a circle: a 640x480
// camera at 60 Hz and an IMU at 400 Hz. It measures the latency in real time, or the memory over a long
// drive.

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <ctime>
#include <filesystem>
#include <fstream>

#include "text/numbers.h"
#include "tools/live/json_line.h"
#include "tools/live/live_run.h"
#include "tools/live/simulated_circle.h"

namespace treadlight {
namespace {

constexpr std::int64_t kForEverNs = 1'000'000'000'000;

// Unlike the latency, it hardly depends on what else the machine is doing.
std::int64_t thread_time_ns() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return std::int64_t{used.tv_sec} * 1'000'000'000 + used.tv_nsec;
}

void print_times(const char* what, const Latencies& frames) {
  fmt::print("{} frames, {}: median {:.2f} ms, 90 % {:.2f} ms, 99 % {:.2f} ms\n", frames.count(), what,
             frames.quantile_ms(0.5), frames.quantile_ms(0.9), frames.quantile_ms(0.99));
}

double resident_mb() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

int measure(bool in_real_time, double seconds) {
  sim::Circle circle({640, 480}, seconds, in_real_time ? sim::Pace::real_time : sim::Pace::in_step);
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / fmt::format("treadlight-live-bench-{}", getpid());
  std::int64_t states = 0;
  std::int64_t json_bytes = 0;
  int tenths = 0;
  LiveRequest request;
  request.out = folder.string();
  request.on_state = [&](const State& state) {
    ++states;
    json_bytes += static_cast<std::int64_t>(json_line(state).size());
  };
  Latencies work;
  request.on_fused = [&, before_ns = std::int64_t{0}](const Sample& sample) mutable {
    const std::int64_t now_ns = thread_time_ns();
    if (std::holds_alternative<ImageView>(sample.reading)) work.add(now_ns - before_ns);
    before_ns = now_ns;
    circle.fused(sample);
  };
  request.should_stop = [&](double) {
    for (; !in_real_time && circle.driven_s() >= seconds * (tenths + 1) / 10; ++tenths)
      fmt::print("after {:6.0f} s: {:.1f} MB resident\n", circle.driven_s(), resident_mb());
    std::fflush(stdout);
    return circle.has_ended();
  };
  const LiveResult result = run_live(circle.rig(), circle.sources(), request);
  std::filesystem::remove_all(folder);

  fmt::print("{}{} states went out, as {} bytes of JSON\n", summary_text(result.summary), states, json_bytes);
  print_times("the estimator's processor time", work);
  if (in_real_time) {
    // A frame that was dropped counts as one that took for ever.
    Latencies frames = result.frame_latencies;
    while (static_cast<double>(frames.count()) < std::floor(seconds * sim::Circle::kFrameHz))
      frames.add(kForEverNs);
    print_times("from arrival to fused", frames);
  }
  if (std::abs(result.summary.trajectory.distance_m / (sim::Circle::kSpeedMS * seconds) - 1) < 0.02) return 0;
  fmt::print("The estimate lost the ground, so these figures say nothing\n");
  return 1;
}

}  // namespace
}  // namespace treadlight

int main(int argc, char** argv) try {
  const std::string mode = argc > 1 ? argv[1] : "";
  const double usual_s = mode == "latency" ? 60 : 3600;
  const double seconds = argc > 2 ? treadlight::parse_number(argv[2]).value_or(0) : usual_s;
  if ((mode == "latency" || mode == "memory") && seconds >= 1)
    return treadlight::measure(mode == "latency", seconds);
  std::fputs("usage: treadlight-live-bench latency|memory [SECONDS]\n", stderr);
  return 2;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "error: %s\n", fault.what());
  return 1;
}
