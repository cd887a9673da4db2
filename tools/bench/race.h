#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

#include "treadlight/image.h"

namespace treadlight::bench {

using Numbers = std::vector<float>;

/// What every side of a race is given. opencv_side.cpp says what `numbers` and the result hold for each name.
struct Job {
  std::string name;
  std::vector<GreyImage> pictures;
  Numbers numbers{};
  int threads = 1;  ///< for OpenCV
};

/// One side of a race, with its buffers made.
struct Side {
  std::string name;
  std::function<double(int calls)> seconds;  ///< does the work so many times
  std::function<Numbers()> result;           ///< of the last call
};

/// A side that works in this process.
Side local_side(std::string name, std::function<void()> work, std::function<Numbers()> result);

/// Whether a peer's result is near enough to ours for the times to be compared.
using Agreement = std::function<bool(const Numbers& ours, const Numbers& theirs)>;

/// Times the sides in turn, and reports each one's best time and our ratio to the fastest peer. Gives our
/// time in seconds, or reports an error and gives zero if a peer's result differs.
double race(benchmark::State& bench, const Side& ours, const std::vector<Side>& peers,
            const Agreement& agree);

/// Registers a benchmark that calls race() once. An Error that it throws is reported in its row.
void add_race(const std::string& name, const std::function<void(benchmark::State&)>& body);

/// Results agree if they differ by no more than this on average.
Agreement within(double tolerance);

}  // namespace treadlight::bench
