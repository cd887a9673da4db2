#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <thread>

#include "host/backends.h"
#include "tools/bench/benchmarks.h"
#include "tools/bench/kernel_jobs.h"
#include "tools/bench/peers.h"

namespace treadlight::bench {
namespace {

/// Holds Highway to one instruction set.
class Dispatch {
 public:
  explicit Dispatch(std::int64_t target) { hwy::SetSupportedTargetsForTest(target); }
  Dispatch(const Dispatch&) = delete;
  Dispatch& operator=(const Dispatch&) = delete;
  ~Dispatch() { hwy::SetSupportedTargetsForTest(0); }
};

/// The share of `seconds` that the work would take if memory or arithmetic were never idle.
void report_limits(benchmark::State& bench, const Effort& least, double seconds) {
  const Effort peak = measure_limits(least.bytes);
  bench.counters["of_bandwidth"] = least.bytes / peak.bytes / seconds;
  bench.counters["of_peak"] =
      (least.operations / peak.operations + least.multiply_adds / peak.multiply_adds) / seconds;
  bench.SetLabel(fmt::format("limits: {:.0f} GB/s, {:.0f} G operations/s, {:.0f} G multiply-adds/s",
                             peak.bytes / 1e9, peak.operations / 1e9, peak.multiply_adds / 1e9));
}

void race_on_cpu(benchmark::State& bench, KernelJob kernel, int threads, const std::string& python) {
  kernel.job.threads = threads;
  const std::unique_ptr<Backend> cpu = make_cpu_backend();
  const std::vector<Side> peers = kernel.agree ? opencv_peers(kernel.job, python) : std::vector<Side>();
  const double seconds = race(bench, kernel.side(kernel.job, *cpu), peers, kernel.agree);
  if (seconds > 0 && threads == 1) report_limits(bench, kernel.least, seconds);
}

/// The peer is the `opencv` back end, which is cudaoptflow where OpenCV has that.
void race_on_gpu(benchmark::State& bench, const KernelJob& kernel) {
  const OpenedBackend cuda = open_backend(BackendChoice::cuda);
  const OpenedBackend opencv = open_backend(BackendChoice::opencv);
  Side peer = kernel.side(kernel.job, *opencv.backend);
  peer.name = opencv.note.empty() ? "cudaoptflow" : "opencv_on_cpu";
  race(bench, kernel.side(kernel.job, *cuda.backend), {peer}, kernel.agree);
}

}  // namespace

void add_kernel_races(const Options& options) {
  std::vector<int> thread_counts{1};
  if (std::thread::hardware_concurrency() > 1)
    thread_counts.push_back(static_cast<int>(std::thread::hardware_concurrency()));
  // Emulation runs anywhere, but a Highway built without it does not list it.
  const std::int64_t targets = (hwy::SupportedTargets() | HWY_EMU128) & HWY_TARGETS;
  for (const Size size : {Size{160, 120}, Size{640, 480}, Size{1920, 1080}}) {
    for (const Kernel kernel : kernels()) {
      const std::string name = fmt::format("{}/{}x{}", kernel.name, size.width, size.height);
      for (std::int64_t left = targets; left != 0; left &= left - 1) {
        const std::int64_t target = left & -left;
        for (const int threads : thread_counts) {
          add_race(fmt::format("{}/{}/threads:{}", name, hwy::TargetName(target), threads),
                   [=](benchmark::State& bench) {
                     const Dispatch dispatch(target);
                     race_on_cpu(bench, kernel.job(size), threads, options.python);
                   });
        }
      }
      if (kernel.name != std::string("tracks") && kernel.name != std::string("dense")) continue;
      add_race(name + "/cuda", [=](benchmark::State& bench) { race_on_gpu(bench, kernel.job(size)); });
    }
  }
}

}  // namespace treadlight::bench
