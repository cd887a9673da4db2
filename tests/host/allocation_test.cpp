// A program of its own, since it replaces the allocator.

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "tests/fusion/simulated_drive.h"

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

}  // namespace
}  // namespace treadlight::simulated
