#include "capture/devices/clock_map.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "tools/sim/random.h"

namespace treadlight {
namespace {

constexpr double kLeastDelayS = 0.001;

std::int64_t ns(double seconds) { return std::llround(seconds * 1e9); }

struct Outcome {
  double worst_error_s = 0;
  bool rises = true;
  std::int64_t steps = 0;
};

/// A sender at 200 Hz, whose samples take 1 ms and then on average 3 ms more to arrive, and none of which
/// overtakes another. Errors count from `judged_from_s` on.
Outcome follow(const std::function<double(double)>& device_clock, double seconds, double judged_from_s,
               double stall_from_s = 0, double stall_until_s = 0) {
  sim::Random random(1, 0);
  ClockMap map(4294.967296);
  Outcome outcome;
  double arrival_s = 0;
  std::int64_t last_ns = 0;
  for (int i = 0; i < seconds * 200; ++i) {
    const double time_s = i / 200.0;
    arrival_s = std::max(arrival_s, time_s + kLeastDelayS - 0.003 * std::log(1 - random.uniform()));
    if (arrival_s > stall_from_s) arrival_s = std::max(arrival_s, stall_until_s);
    const std::int64_t mapped_ns = map.map(ns(device_clock(time_s)), ns(5000 + arrival_s));
    if (time_s >= judged_from_s) {
      const double error_s =
          std::abs(static_cast<double>(mapped_ns - ns(5000 + time_s + kLeastDelayS))) * 1e-9;
      outcome.worst_error_s = std::max(outcome.worst_error_s, error_s);
      outcome.rises = outcome.rises && mapped_ns > last_ns;
    }
    last_ns = mapped_ns;
  }
  outcome.steps = map.steps();
  return outcome;
}

TEST(ClockMap, RemovesJitterAndTheDriftOfACeramicResonator) {
  for (const double rate : {1.0, 1.005, 0.995}) {
    const Outcome outcome = follow([&](double time_s) { return 77 + rate * time_s; }, 120, 5);
    EXPECT_LT(outcome.worst_error_s, 0.0003) << rate;
    EXPECT_TRUE(outcome.rises);
    EXPECT_EQ(outcome.steps, 0);
  }
}

TEST(ClockMap, KeepsOrderFromTheFirstSample) {
  EXPECT_TRUE(follow([](double time_s) { return time_s; }, 5, 0).rises);
}

TEST(ClockMap, MicrosecondsThatWrapAt32BitsGoOnSmoothly) {
  const Outcome outcome =
      follow([](double time_s) { return std::fmod(4284.967296 + 1.002 * time_s, 4294.967296); }, 30, 5);
  EXPECT_LT(outcome.worst_error_s, 0.0003);
  EXPECT_EQ(outcome.steps, 0);
}

TEST(ClockMap, FindsAClockThatWasReset) {
  const auto clock = [](double time_s) { return 1.002 * (time_s < 10 ? 500 + time_s : time_s - 10); };
  EXPECT_LT(follow(clock, 30, 5).worst_error_s, 0.03) << "no worse than stamping on arrival";
  const Outcome outcome = follow(clock, 30, 15);
  EXPECT_LT(outcome.worst_error_s, 0.0003);
  EXPECT_EQ(outcome.steps, 1);
}

TEST(ClockMap, OneGarbledStampIsNoStep) {
  for (const double garbled_s : {0.5, 4e9}) {
    const Outcome outcome =
        follow([&](double time_s) { return time_s == 8 ? garbled_s : 100 + time_s; }, 12, 8.001);
    EXPECT_LT(outcome.worst_error_s, 0.0003);
    EXPECT_EQ(outcome.steps, 0);
  }
}

TEST(ClockMap, ABacklogKeepsItsTrueTimes) {
  const Outcome outcome = follow([](double time_s) { return time_s; }, 30, 5, 20, 23);
  EXPECT_LT(outcome.worst_error_s, 0.0005);
  EXPECT_EQ(outcome.steps, 0);
}

TEST(ClockMap, FindsAClockThatStoodStill) {
  const Outcome outcome =
      follow([](double time_s) { return time_s < 10 ? time_s : std::max(10.0, time_s - 0.8); }, 20, 13);
  EXPECT_LT(outcome.worst_error_s, 0.001);
  EXPECT_EQ(outcome.steps, 1);
}

TEST(DriverClock, TakesStampsOnOurClockAsTheyAreEvenAfterASlowStartOrAStall) {
  DriverClock clock;
  for (int frame = 0; frame < 300; ++frame) {
    const double stamp_s = 100 + frame / 30.0;
    const double arrival_s = std::max(stamp_s + 0.02, frame < 150 ? 102 : 106.02);
    EXPECT_EQ(clock.map(ns(stamp_s), ns(arrival_s)), ns(stamp_s)) << frame;
  }
}

TEST(DriverClock, MapsStampsOfAnotherCounter) {
  for (const double offset_s : {-23.0, 17.0}) {
    DriverClock clock;
    for (int frame = 0; frame < 100; ++frame) {
      const double time_s = 100 + frame / 30.0;
      EXPECT_NEAR(clock.map(ns(time_s + offset_s), ns(time_s + (frame % 4) * 0.002)) - ns(time_s), 0, 1000);
    }
    EXPECT_TRUE(clock.is_foreign());
  }
}

}  // namespace
}  // namespace treadlight
