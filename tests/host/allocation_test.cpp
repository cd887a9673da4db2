// A program of its own, since it replaces the allocator.

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "tests/fusion/simulated_drive.h"
#include "tools/sim/simulation.h"

namespace {
std::size_t allocations = 0;
}

void* operator new(std::size_t bytes, const std::nothrow_t& /*unused*/) noexcept {
  ++allocations;
  return std::malloc(bytes);
}
void* operator new(std::size_t bytes) {
  if (void* memory = operator new(bytes, std::nothrow)) return memory;
  throw std::bad_alloc();
}
// Inlined, these would look to the compiler like `free` of what `new` gave.
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace treadlight::simulated {
namespace {

TEST(Odometer, AllocatesNothingOnceItIsRunning) {
  Scenario scenario;
  scenario.legs = winding_legs(8);
  for (const Leg& leg : eventful_legs(scenario.drive)) scenario.legs.push_back(leg);
  scenario.flaws.camera_late_s = 0.025;
  Log log = simulate(scenario);
  std::size_t warm = 0;
  std::size_t last = 0;
  log.on_prediction = [&](std::int64_t time_ns, const CameraPrediction& /*prediction*/) {
    (seconds_of(time_ns) < 8 ? warm : last) = allocations;
  };
  replay(log);
  EXPECT_GT(warm, 0U);
  EXPECT_EQ(last, warm);
}

TEST(Odometer, ASteadyFrameAllocatesNothingInAnyRole) {
  for (const auto& [name, speed_m_s] : {std::pair{"rover", 0.7}, {"road", 4.0}, {"rubble", 0.2}}) {
    sim::Scenario scenario = sim::scenario_named(name);
    scenario.manoeuvres = {{7.0, speed_m_s}};
    Odometer odometer(sim::described_rig(scenario), {BackendChoice::cpu, {}});
    std::size_t warming = 0;
    std::size_t steady = 0;
    sim::simulate(scenario, 1, [&](const Sample& sample) {
      const std::size_t before = allocations;
      odometer.push(sample);
      (sample.time_ns < sim::kStartNs + 4'000'000'000 ? warming : steady) += allocations - before;
    });
    EXPECT_GT(warming, 0U) << name;
    EXPECT_EQ(steady, 0U) << name;
  }
}

}  // namespace
}  // namespace treadlight::simulated
