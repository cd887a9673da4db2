#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <string>

#include "tests/fusion/simulated_drive.h"

namespace treadlight::simulated {
namespace {

constexpr std::size_t kImu = 0;
constexpr std::size_t kWheels = 1;
constexpr std::size_t kCamera = 2;
constexpr std::int64_t kSecondNs = 1'000'000'000;
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

Log clean_log(WheelQuantity reading = WheelQuantity::position, int camera_hz = 20) {
  Scenario scenario;
  scenario.legs = winding_legs(8);
  scenario.legs.push_back({1.5});
  scenario.flaws = typical_flaws(scenario.drive, 2);
  scenario.wheels.reading = reading;
  scenario.camera_hz = camera_hz;
  return simulate(scenario);
}

/// Spoils every `every`-th sample of a sensor, and gives their number.
template <class Spoil>
int spoil(Log& log, std::size_t sensor, int every, Spoil change) {
  int seen = 0;
  for (Sample& sample : log.samples) {
    if (sample.sensor == sensor && ++seen % every == 0) change(sample);
  }
  return seen / every;
}

/// The run ends within `within_m` of where the clean log's does, and every sample is accounted for.
Replay expect_unharmed(const Log& log, const Log& clean, double within_m = 0.005) {
  Replay run = replay(log);
  const State end = replay(clean).states.back();
  EXPECT_NEAR(run.states.back().position_m[0], end.position_m[0], within_m);
  EXPECT_NEAR(run.states.back().position_m[1], end.position_m[1], within_m);
  std::int64_t counted = 0;
  for (const SensorCounts& counts : run.summary.sensors) {
    counted += counts.used;
    for (const auto& [reason, count] : counts.dropped) counted += count;
  }
  EXPECT_EQ(counted, static_cast<std::int64_t>(log.samples.size()));
  for (std::size_t i = 1; i < run.states.size(); ++i)
    EXPECT_GT(run.states[i].time_ns, run.states[i - 1].time_ns);
  return run;
}

std::int64_t dropped(const Replay& run, std::size_t sensor, const std::string& reason) {
  const auto& counts = run.summary.sensors[sensor].dropped;
  return counts.count(reason) > 0 ? counts.at(reason) : 0;
}

TEST(BadStamps, StrayOnesAreDroppedWithTheirReason) {
  const std::array<std::pair<const char*, std::int64_t>, 4> strays{
      {{"zero stamp", 0},
       {"backward stamp", -3 * kSecondNs},
       {"far-future stamp", 2 * kSecondNs},
       {"far-future stamp", 1'000'000 * kSecondNs}}};
  for (const auto& [reason, shift_ns] : strays) {
    for (const std::size_t sensor : {kImu, kWheels, kCamera}) {
      Log log = clean_log();
      const int count = spoil(
          log, sensor, 37, [shift = shift_ns](Sample& s) { s.time_ns = shift == 0 ? 0 : s.time_ns + shift; });
      const Replay run = expect_unharmed(log, clean_log());
      EXPECT_EQ(dropped(run, sensor, reason), count) << reason << " of sensor " << sensor;
      EXPECT_LT(seconds_of(run.states.back().time_ns), 11);
    }
  }
}

TEST(BadStamps, OneThatIsALittleEarlyIsNoClockStep) {
  Log log = clean_log();
  spoil(log, kImu, 420, [](Sample& sample) { sample.time_ns += kSecondNs / 10; });
  const Replay run = expect_unharmed(log, clean_log(), 0.01);
  EXPECT_EQ(dropped(run, kImu, "clock step"), 0);
}

TEST(BadStamps, RepeatedRowsCountOnce) {
  const Log clean = clean_log(WheelQuantity::delta, 0);
  Log log = clean_log(WheelQuantity::delta, 0);
  log.samples.clear();
  for (std::size_t i = 0; i < clean.samples.size(); ++i)
    log.samples.insert(log.samples.end(), i % 7 == 0 ? 2 : 1, clean.samples[i]);
  const Replay run = expect_unharmed(log, clean, 0.001);
  EXPECT_EQ(dropped(run, kImu, "repeated stamp") + dropped(run, kWheels, "repeated stamp"),
            static_cast<std::int64_t>(log.samples.size() - clean.samples.size()));
}

TEST(BadStamps, TheTicksOfADeltaWithABadStampAreKept) {
  Log log = clean_log(WheelQuantity::delta, 0);
  spoil(log, kWheels, 10, [](Sample& sample) { sample.time_ns = 0; });
  expect_unharmed(log, clean_log(WheelQuantity::delta, 0));
}

TEST(BadStamps, AStepOfTheClockIsFollowed) {
  for (const double step_s : {-3600.0, -2.0, -0.2, 60.0, 86400.0}) {
    Log log = clean_log();
    for (Sample& sample : log.samples)
      sample.time_ns += seconds_of(sample.time_ns) > 4 ? std::llround(step_s * kSecondNs) : 0;
    const Replay run = expect_unharmed(log, clean_log(), 0.01);
    // Times follow a step forward, and run on through a step back.
    EXPECT_NEAR(seconds_of(run.states.back().time_ns), 10.5 + std::max(step_s, 0.0), 0.1);
    EXPECT_GT(dropped(run, kImu, "clock step"), 0) << step_s;
    EXPECT_EQ(dropped(run, kImu, "far-future stamp") + dropped(run, kImu, "backward stamp"), 0) << step_s;
  }
}

TEST(BadStamps, AStepOfOneSensorsClockLeavesTheOthersAlone) {
  for (const std::int64_t step_s : {-100, 2, 100}) {
    for (const std::size_t sensor : {kImu, kWheels, kCamera}) {
      Log log = clean_log();
      spoil(log, sensor, 1,
            [&](Sample& s) { s.time_ns += seconds_of(s.time_ns) > 4 ? step_s * kSecondNs : 0; });
      const Replay run = expect_unharmed(log, clean_log(), 0.01);
      EXPECT_NEAR(seconds_of(run.states.back().time_ns), 10.5, 0.1) << step_s << " s, sensor " << sensor;
      EXPECT_GT(dropped(run, sensor, "clock step"), 0);
    }
  }
}

TEST(BadValues, NanAndAbsurdOnesAreDroppedWithTheirReason) {
  for (const auto& [reason, bad] : {std::pair("not a number", kNan), std::pair("not a number", HUGE_VAL),
                                    std::pair("absurd value", 1e27)}) {
    Log log = clean_log(WheelQuantity::delta);
    const int imus = spoil(log, kImu, 41, [value = bad](Sample& s) {
      std::get<ImuReading>(s.reading).gyro = Vector3{0, 0, value};
    });
    const int wheels = spoil(
        log, kWheels, 43, [value = bad](Sample& s) { std::get<WheelReading>(s.reading).values[1] = value; });
    const Replay run = expect_unharmed(log, clean_log(WheelQuantity::delta));
    EXPECT_EQ(dropped(run, kImu, reason), imus);
    EXPECT_EQ(dropped(run, kWheels, reason), wheels);
  }
}

TEST(BadValues, AnUnsetImuMessageIsNotTakenForFreeFall) {
  Log log = clean_log();
  log.samples.insert(log.samples.begin(),
                     {kImu, Log::kStartNs - Log::kStepNs, ImuReading{Vector3{}, Vector3{}}});
  const int count = spoil(log, kImu, 29, [](Sample& sample) {
    sample.reading = ImuReading{Vector3{}, Vector3{}};
  });
  EXPECT_EQ(dropped(expect_unharmed(log, clean_log()), kImu, "empty reading"), count + 1);
}

TEST(BadValues, AFieldThatASensorLeavesUnsetIsNotFused) {
  Scenario scenario;
  scenario.legs = winding_legs(8);
  scenario.wheels_hz = scenario.camera_hz = 0;
  scenario.odometry_hz = 50;
  Log log = simulate(scenario);
  spoil(log, 1, 1, [](Sample& sample) { std::get<OdometryReading>(sample.reading).wz_rad_s.reset(); });
  const Replay run = replay(log);
  EXPECT_LT(end_error_deg(log, run), 0.3);
  EXPECT_EQ(run.at(4).slip, 0);
}

TEST(BadCounters, AWrapAtAnyModulusCostsNothingWhetherOrNotTheRigStatesIt) {
  for (const double stated : {9000.0, 0.0}) {
    Log log = clean_log(WheelQuantity::position, 0);
    log.rig.sensors[kWheels].wheels.wraps_at = stated;
    spoil(log, kWheels, 1, [](Sample& sample) {
      for (double& value : std::get<WheelReading>(sample.reading).values)
        value = std::fmod(value + 9000, 9000);
    });
    const Replay run = expect_unharmed(log, clean_log(WheelQuantity::position, 0));
    EXPECT_EQ(dropped(run, kWheels, "counter jump") > 0, stated == 0);
  }
}

TEST(BadCounters, AResetIsBridged) {
  Log log = clean_log(WheelQuantity::position, 0);
  std::optional<WheelReading> zero;
  spoil(log, kWheels, 1, [&](Sample& sample) {
    auto& reading = std::get<WheelReading>(sample.reading);
    if (!zero && seconds_of(sample.time_ns) > 4) zero = reading;
    for (std::size_t i = 0; zero && i < reading.count; ++i) reading.values[i] -= zero->values[i];
  });
  EXPECT_EQ(dropped(expect_unharmed(log, clean_log(WheelQuantity::position, 0)), kWheels, "counter jump"), 1);
}

TEST(Gaps, TheOthersCarryOnAndTheGapIsNoticed) {
  for (const std::size_t sensor : {kImu, kWheels, kCamera}) {
    Log log = clean_log();
    silence(log, log.rig.sensors[sensor].name, {4.5, 5.5});
    EXPECT_EQ(expect_unharmed(log, clean_log(), 0.015).summary.sensors[sensor].noticed.at("gap"), 1);
  }
}

TEST(Gaps, ASilenceOfEverySensorIsNoClockStep) {
  Log log = clean_log();
  silence(log, "", {4.5, 5.5});
  const Replay run = expect_unharmed(log, clean_log(), 0.03);
  EXPECT_NEAR(seconds_of(run.states.back().time_ns), 10.5, 0.1);
  EXPECT_EQ(run.summary.sensors[kWheels].noticed.at("gap"), 1);
  EXPECT_EQ(dropped(run, kImu, "clock step"), 0);
}

TEST(Gaps, ASensorThatDiesIsNamed) {
  for (const std::size_t sensor : {kImu, kWheels, kCamera}) {
    Log log = clean_log();
    silence(log, log.rig.sensors[sensor].name, {5, 100});
    const Replay run = expect_unharmed(log, clean_log(), 0.03);
    EXPECT_EQ(run.summary.sensors[sensor].noticed.at("silent"), 1);
    EXPECT_EQ(run.states.back().status, Status::degraded);
  }
}

bool is_positive_definite(Covariance6 m) {
  for (int i = 0; i < 6; ++i) {
    if (!(m[7 * i] > 0 && std::isfinite(m[7 * i]))) return false;
    for (int row = i + 1; row < 6; ++row) {
      if (m[6 * row + i] != m[6 * i + row]) return false;
      for (int column = i + 1; column <= row; ++column) {
        m[6 * row + column] = m[6 * column + row] =
            m[6 * row + column] - m[6 * i + row] * m[6 * i + column] / m[7 * i];
      }
    }
  }
  return true;
}

/// Spoils stamps and values, from now and then to nearly always.
class Vandal {
 public:
  explicit Vandal(std::uint64_t seed) : random_(seed), odds_(2 << (seed % 7)) {}

  void operator()(Sample& sample) {
    if (random_() % (50 * odds_) == 0) clock_ns_ += static_cast<std::int64_t>(size(-3, 5) * 1e9);
    sample.time_ns += clock_ns_;
    if (strikes()) sample.time_ns += static_cast<std::int64_t>(size(-9, 2) * 1e9);
    if (strikes() && strikes()) sample.time_ns = static_cast<std::int64_t>(random_());
    if (auto* imu = std::get_if<ImuReading>(&sample.reading)) {
      for (std::optional<Vector3>* half : {&imu->gyro, &imu->accel}) {
        if (*half) spoil((**half)[random_() % 3]);
        if (strikes()) half->reset();
      }
    } else if (auto* wheels = std::get_if<WheelReading>(&sample.reading)) {
      spoil(wheels->values[random_() % wheels->count]);
      if (wheels->steering_rad) spoil(*wheels->steering_rad);
    } else if (auto* twist = std::get_if<OdometryReading>(&sample.reading)) {
      for (std::optional<double>* part : {&twist->vx_m_s, &twist->vy_m_s, &twist->wz_rad_s}) {
        if (*part) spoil(**part);
        if (strikes()) part->reset();
      }
    }
  }

 private:
  bool strikes() { return random_() % odds_ == 0; }
  double size(int least_power, int most_power) {
    const double share = static_cast<double>(random_() % 10000) / 10000;
    return (random_() % 2 == 0 ? 1 : -1) * std::pow(10, least_power + share * (most_power - least_power));
  }
  void spoil(double& value) {
    if (strikes()) value = random_() % 8 == 0 ? kNan : random_() % 4 == 0 ? size(-300, 300) : size(-2, 3);
  }

  std::mt19937_64 random_;
  std::uint64_t odds_;
  std::int64_t clock_ns_ = 0;
};

TEST(AnyStream, LeavesTheStateFiniteAndTheCovariancePositive) {
  for (std::uint64_t seed = 1; seed <= 120; ++seed) {
    Scenario scenario;
    scenario.seed = seed;
    scenario.drive = static_cast<DriveType>(seed % 8);
    scenario.legs = {{0.7}, {1.5, 0.8, 0, 0.5}, {0.8, 0, 0, 0, 0.5}, {1}};
    const std::uint64_t sensors = 1 + seed % 15;
    scenario.imu_hz = (sensors & 1) != 0 ? (seed % 4 == 0 ? 10 : 100) : 0;
    scenario.wheels_hz = (sensors & 2) != 0 && scenario.drive != DriveType::free ? 50 : 0;
    scenario.odometry_hz = (sensors & 4) != 0 ? 20 : 0;
    scenario.camera_hz = (sensors & 8) != 0 || sensors == 2 ? 20 : 0;
    scenario.wheels.reading = static_cast<WheelQuantity>(seed % 3);
    Log log = simulate(scenario);
    std::for_each(log.samples.begin(), log.samples.end(), Vandal(seed));

    std::int64_t last_ns = std::numeric_limits<std::int64_t>::min();
    const Replay run = replay(log);
    for (const State& state : run.states) {
      const Quaternion& q = state.odom_from_body;
      ASSERT_NEAR(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w, 1, 1e-9) << "seed " << seed;
      for (const Vector3& values : {state.position_m, state.velocity_m_s, state.rate_rad_s}) {
        ASSERT_LT(std::hypot(values[0], values[1], values[2]), 1e6) << "seed " << seed;
      }
      ASSERT_TRUE(is_positive_definite(state.pose_covariance)) << "seed " << seed;
      ASSERT_TRUE(is_positive_definite(state.twist_covariance)) << "seed " << seed;
      ASSERT_TRUE(state.slip >= 0 && state.slip <= 1 && state.time_ns > last_ns) << "seed " << seed;
      last_ns = state.time_ns;
    }
    for (const auto& [name, learnt] : run.summary.learnt)
      ASSERT_TRUE(std::isfinite(learnt.value + learnt.sigma)) << name;
  }
}

}  // namespace
}  // namespace treadlight::simulated
