#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace treadlight::sim {

/// Seeded random numbers. The standard fixes its engines' output but not its distributions', so these are
/// spelt out: a seed means the same world with every standard library.
class Random {
 public:
  /// Each `stream` of a seed is independent, so one more sensor leaves the others' noise as it was.
  Random(std::uint64_t seed, std::uint64_t stream) : engine_(seed * 0x9e3779b97f4a7c15 + stream) {}

  std::uint64_t bits() { return engine_(); }

  double uniform(double low = 0, double high = 1) { return low + (high - low) * 0x1p-53 * (bits() >> 11); }

  double normal(double sigma) {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return sigma * radius * std::cos(uniform(0, 2 * M_PI));
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace treadlight::sim
