#include "tools/bench/limits.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tools/bench/limits.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {

// Both loops keep enough independent chains in registers to fill every port. They give how much they did.
constexpr int kSteps = 100'000;

double do_operations(float one) {
  constexpr int kChains = 6;
  VF32 sums[kChains];
  VF32 products[kChains];
  for (int i = 0; i < kChains; ++i) sums[i] = products[i] = all(one * static_cast<float>(i + 1));
  for (int step = 0; step < kSteps; ++step) {
    for (int i = 0; i < kChains; ++i) {
      sums[i] = hn::Add(sums[i], all(one));
      products[i] = hn::Mul(products[i], all(one));
    }
  }
  VF32 whole = all(0);
  for (int i = 0; i < kChains; ++i) whole = hn::Add(whole, hn::Add(sums[i], products[i]));
  benchmark::DoNotOptimize(hn::GetLane(hn::SumOfLanes(kF32, whole)));
  return 2.0 * kChains * kLanes32 * kSteps;
}

double do_multiply_adds(std::int16_t one) {
  constexpr int kChains = 8;
  VI16 factors[kChains];
  for (int i = 0; i < kChains; ++i) factors[i] = hn::Set(kI16, static_cast<std::int16_t>(one + i));
  for (int step = 0; step < kSteps; ++step) {
    for (VI16& factor : factors) factor = hn::BitCast(kI16, pair_products(factor, hn::Set(kI16, one)));
  }
  VI16 whole = hn::Zero(kI16);
  for (const VI16& factor : factors) whole = hn::Xor(whole, factor);
  benchmark::DoNotOptimize(total(hn::BitCast(kI32, whole)));
  return 1.0 * kChains * kLanes16 * kSteps;
}

}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {
namespace {

HWY_EXPORT(do_operations);
HWY_EXPORT(do_multiply_adds);

/// The best of several tries, in the units that `work` gives, per second.
template <class Work>
double best_rate(const Work& work) {
  double best = 0;
  for (int tried = 0; tried < 20; ++tried) {
    const auto start = std::chrono::steady_clock::now();
    const double amount = work();
    best = std::max(best,
                    amount / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

bench::Effort measure(std::size_t half_bytes) {
  std::vector<char> memory(2 * half_bytes);
  const auto copy = [&] {
    constexpr int kCopies = 10;
    for (int i = 0; i < kCopies; ++i) {
      std::memcpy(memory.data() + half_bytes, memory.data(), half_bytes);
      benchmark::ClobberMemory();
    }
    return static_cast<double>(kCopies * memory.size());
  };
  benchmark::DoNotOptimize(memory.data());
  const volatile std::int16_t one = 1;
  return {best_rate(copy), best_rate([&] { return HWY_DYNAMIC_DISPATCH(do_operations)(one); }),
          best_rate([&] { return HWY_DYNAMIC_DISPATCH(do_multiply_adds)(one); })};
}

}  // namespace
}  // namespace treadlight::cpu

treadlight::bench::Effort treadlight::bench::measure_limits(double bytes) {
  return cpu::measure(static_cast<std::size_t>(bytes / 2));
}
#endif
