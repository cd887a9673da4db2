#include "tools/bench/race.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "treadlight/error.h"

namespace treadlight::bench {
namespace {

// Each side's best turn counts, since a disturbance can only add time. Short turns often escape one.
constexpr double kTurnS = 0.005;
constexpr double kRaceS = 2;
constexpr int kLeastRounds = 5;

struct Runner {
  const Side* side;
  int calls;  ///< in a turn
  double best_s = INFINITY;
};

Runner warmed_up(const Side& side) {
  double once_s = side.seconds(1);
  if (once_s < kRaceS / 10) once_s = side.seconds(1);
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
    double spent_s = 0;
    for (int round = 0; round < kLeastRounds || spent_s < kRaceS; ++round) {
      for (Runner& runner : runners) {
        const double turn_s = runner.side->seconds(runner.calls);
        runner.best_s = std::min(runner.best_s, turn_s / runner.calls);
        spent_s += turn_s;
      }
    }
    bench.SetIterationTime(runners[0].best_s);
  }
  double fastest_peer_s = INFINITY;
  for (const Runner& runner : runners) {
    bench.counters[runner.side->name + "_ms"] = 1e3 * runner.best_s;
    if (runner.side != &ours) fastest_peer_s = std::min(fastest_peer_s, runner.best_s);
  }
  if (!peers.empty()) bench.counters["times_as_fast"] = fastest_peer_s / runners[0].best_s;
  return runners[0].best_s;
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
      ->Iterations(1)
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
