#include "tools/bench/race.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "treadlight/error.h"

namespace treadlight::bench {
namespace {

constexpr int kRounds = 9;
constexpr double kTurnS = 0.02;

struct Runner {
  const Side* side;
  int calls;  ///< in a turn
  std::vector<double> seconds{};

  double median_s() {
    std::sort(seconds.begin(), seconds.end());
    return seconds[seconds.size() / 2];
  }
};

Runner warmed_up(const Side& side) {
  double once_s = side.seconds(1);
  if (once_s < 10 * kTurnS) once_s = side.seconds(1);
  return {&side, static_cast<int>(std::ceil(kTurnS / once_s))};
}

}  // namespace

Side local_side(std::string name, std::function<void()> work, std::function<Numbers()> result) {
  const auto seconds = [work = std::move(work)](int calls) {
    const auto start = std::chrono::steady_clock::now();
    for (int call = 0; call < calls; ++call) work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  return {std::move(name), seconds, std::move(result)};
}

double race(benchmark::State& bench, const Side& ours, const std::vector<Side>& peers,
            const Agreement& agree) {
  std::vector<Runner> runners{warmed_up(ours)};
  for (const Side& peer : peers) {
    runners.push_back(warmed_up(peer));
    if (agree(ours.result(), peer.result())) continue;
    bench.SkipWithError((peer.name + " has another result, so the times would say nothing").c_str());
    return 0;
  }
  while (bench.KeepRunning()) {
    for (Runner& runner : runners)
      runner.seconds.push_back(runner.side->seconds(runner.calls) / runner.calls);
    bench.SetIterationTime(runners[0].seconds.back());
  }
  double fastest_peer_s = INFINITY;
  for (Runner& runner : runners) {
    bench.counters[runner.side->name + "_ms"] = 1e3 * runner.median_s();
    if (runner.side != &ours) fastest_peer_s = std::min(fastest_peer_s, runner.median_s());
  }
  if (!peers.empty()) bench.counters["times_as_fast"] = fastest_peer_s / runners[0].median_s();
  return runners[0].median_s();
}

void add_race(const std::string& name, const std::function<void(benchmark::State&)>& body) {
  const auto guarded = [body](benchmark::State& bench) {
    try {
      body(bench);
    } catch (const Error& error) {
      bench.SkipWithError(error.what());
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), guarded)
      ->Iterations(kRounds)
      ->UseManualTime()
      ->Unit(benchmark::kMillisecond);
}

Agreement within(double tolerance) {
  return [tolerance](const Numbers& ours, const Numbers& theirs) {
    if (ours.empty() || ours.size() != theirs.size()) return false;
    double sum = 0;
    for (std::size_t i = 0; i < ours.size(); ++i) sum += std::abs(ours[i] - theirs[i]);
    return sum <= tolerance * static_cast<double>(ours.size());
  };
}

}  // namespace treadlight::bench
