#include "tools/sim/simulation.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tools/sim/stock_sensors.h"
#include "treadlight/error.h"

namespace treadlight::sim {
namespace {

/// The demo's rover without its camera, after two seconds of one manoeuvre.
struct Steady {
  Vector3 gyro{};
  Vector3 accel{};
  std::array<double, 2> wheel_m_s{};
};

Steady steady_readings(Manoeuvre manoeuvre, const Mount& imu_mount = {}, std::uint64_t seed = 1) {
  Scenario scenario = scenario_named("rover");
  scenario.sensors.erase(scenario.sensors.begin());
  scenario.sensors[0].described.mount = imu_mount;
  scenario.drive.wheel_radius_m = 0.1;
  scenario.drive.track_m = 0.4;
  scenario.track_factor = 1.25;
  manoeuvre.duration_s = 3;
  scenario.manoeuvres = {manoeuvre};
  Steady mean;
  simulate(scenario, seed, [&](const Sample& sample) {
    const std::int64_t time_ms = (sample.time_ns - kStartNs) / 1'000'000;
    const auto* imu = std::get_if<ImuReading>(&sample.reading);
    for (int axis = 0; imu && time_ms > 2000 && axis < 3; ++axis) {
      mean.gyro[axis] += (*imu->gyro)[axis] / 200;
      mean.accel[axis] += (*imu->accel)[axis] / 200;
    }
    for (int side = 0; !imu && time_ms >= 2000 && time_ms % 1000 == 0 && side < 2; ++side) {
      const double rolled_m = std::get<WheelReading>(sample.reading).values[side] / 4096 * 2 * M_PI * 0.1;
      mean.wheel_m_s[side] = rolled_m - mean.wheel_m_s[side];
    }
  });
  return mean;
}

TEST(Simulation, OnACircleTheImuFeelsTheTurnAndThePullToTheCentre) {
  const Steady steady = steady_readings({0, 2, 0.5});
  EXPECT_NEAR(steady.gyro[2], 0.5, 0.015);
  EXPECT_NEAR(steady.accel[0], 0, 0.1);
  EXPECT_NEAR(steady.accel[1], 2 * 0.5, 0.1);
  EXPECT_NEAR(steady.accel[2], 9.81, 0.1);
}

TEST(Simulation, AnImuUpsideDownAheadOfTheAxisReadsInItsOwnAxes) {
  const Steady steady = steady_readings({0, 0, 2}, {{0.5, 0, 0}, {180, 0, 0}});
  EXPECT_NEAR(steady.gyro[2], -2, 0.04);
  EXPECT_NEAR(steady.accel[0], -2 * 2 * 0.5, 0.1);
  EXPECT_NEAR(steady.accel[2], -9.81, 0.1);
}

TEST(Simulation, WheelsDifferByTheTurnTimesTheEffectiveTrack) {
  const Steady steady = steady_readings({0, 1, 0.8});
  EXPECT_NEAR(steady.wheel_m_s[0], 0.8, 0.015);
  EXPECT_NEAR(steady.wheel_m_s[1], 1.2, 0.015);
}

TEST(Simulation, InAStallTheWheelsTurnAndTheBodyStays) {
  const Manoeuvre stall{3, 1, 0, 0};
  EXPECT_NEAR(steady_readings(stall).wheel_m_s[0], 1, 0.015);
  const Motion motion({stall}, 0);
  EXPECT_EQ(motion.pose_at(3).position_m[0], 0);
  EXPECT_NEAR(motion.slip_m_s(2), 1, 1e-9);
}

TEST(Simulation, ACircleHasTheRadiusOfSpeedOverTurnRate) {
  const Motion motion({{8, 1, 0.5}}, 0);
  for (const double time_s : {1.0, 4.0, 8.0}) {
    const Vector3 place_m = motion.pose_at(time_s).position_m;
    EXPECT_NEAR(std::hypot(place_m[0], place_m[1] - 2), 2, 1e-6);
  }
}

TEST(Simulation, TheSeedAloneDecidesTheNoise) {
  EXPECT_EQ(steady_readings({}, {}, 7).gyro, steady_readings({}, {}, 7).gyro);
  EXPECT_NE(steady_readings({}, {}, 7).gyro, steady_readings({}, {}, 8).gyro);
}

TEST(Simulation, SamplesComeInTheOrderOfTheirStampsWithTheirLatency) {
  Scenario scenario = scenario_named("harsh");
  scenario.manoeuvres = {{0.1, 0.5}};
  std::int64_t last_ns = kStartNs;
  std::vector<std::int64_t> frames_ms;
  simulate(scenario, 1, [&](const Sample& sample) {
    EXPECT_GE(sample.time_ns, last_ns);
    last_ns = sample.time_ns;
    if (sample.sensor == 0) frames_ms.push_back((sample.time_ns - kStartNs) / 1'000'000);
  });
  EXPECT_EQ(frames_ms, (std::vector<std::int64_t>{15, 65, 115}));
}

TEST(Simulation, AtRestOnMarsFacingEastAFineImuFeelsItsGravityAndNorthOnItsLeft) {
  Scenario scenario;
  scenario.site = {Planet::mars, 30};
  scenario.start_heading_deg = 90;
  scenario.manoeuvres = {{0.1}};
  scenario.sensors = {stock_imu()};
  scenario.sensors[0].imu_errors = {0, 0, 0, 0, 0, 0};
  ImuReading last;
  simulate(scenario, 1, [&](const Sample& sample) { last = std::get<ImuReading>(sample.reading); });
  const double spin_rad_s = 2 * M_PI / 88642.66;  // a sidereal day there
  const Vector3 rate_rad_s = last.gyro.value_or(Vector3{});
  EXPECT_NEAR(rate_rad_s[0], 0, 1e-10);
  EXPECT_NEAR(rate_rad_s[1], spin_rad_s * std::sqrt(0.75), 1e-10);
  EXPECT_NEAR(rate_rad_s[2], spin_rad_s / 2, 1e-10);
  EXPECT_NEAR(last.accel.value_or(Vector3{})[2], 3.71, 0.02);
}

/// The counts of a chip 0.25 m above the origin over one manoeuvre and a stop, and its last quality.
FlowReading total_flow(const Manoeuvre& manoeuvre, double counts_per_rad, double counts_per_m,
                       double focus_m = 0) {
  Scenario scenario;
  scenario.manoeuvres = {manoeuvre, {1}};
  scenario.sensors = {stock_sensor("chip", SensorType::flow, 100, {{0, 0, 0.25}, {0, 0, 90}})};
  scenario.sensors[0].described.flow.counts_per_rad = counts_per_rad;
  scenario.sensors[0].described.flow.counts_per_m = counts_per_m;
  scenario.sensors[0].chip.focus_m = focus_m;
  FlowReading total;
  simulate(scenario, 1, [&](const Sample& sample) {
    const auto& reading = std::get<FlowReading>(sample.reading);
    total = {total.x_counts + reading.x_counts, total.y_counts + reading.y_counts, reading.quality};
  });
  return total;
}

TEST(Simulation, AChipCountsInItsOwnAxesTheTravelOrWithALensTheTravelOverItsHeight) {
  EXPECT_NEAR(total_flow({4, 0.5}, 500, 0).y_counts, -500 * 2 / 0.25, 120);
  EXPECT_NEAR(total_flow({4, 0.5}, 500, 0).x_counts, 0, 60);
  EXPECT_NEAR(total_flow({4, 0.5}, 0, 8000).y_counts, -8000 * 2, 480);
}

TEST(Simulation, AChipOutOfFocusReportsPoorQualityAndReadsShort) {
  const FlowReading blurred = total_flow({4, 0.5}, 500, 0, 0.5);
  EXPECT_LT(blurred.quality.value_or(255), 40);
  EXPECT_LT(std::abs(blurred.y_counts), 0.5 * 4000);
  EXPECT_GT(total_flow({4, 0.5}, 500, 0, 0.25).quality.value_or(0), 145);
}

TEST(Simulation, OnASlopeTheBodyClimbsAndARangeSensorReadsOnlyTheLift) {
  Scenario scenario;
  scenario.manoeuvres = {{1}, {4, 0.5}, {1}};
  scenario.manoeuvres[0].pitch_rad_s = -M_PI / 6;
  scenario.manoeuvres[1].lift_m_s = 0.025;
  scenario.sensors = {stock_sensor("height", SensorType::range, 10, {{0.4, 0, 0.3}, {}})};
  double range_m = 0;
  simulate(scenario, 1,
           [&](const Sample& sample) { range_m = std::get<RangeReading>(sample.reading).range_m; });
  EXPECT_NEAR(Motion(scenario.manoeuvres, 0).pose_at(6).position_m[2], 2 * 0.5 + 0.1, 0.005);
  EXPECT_NEAR(range_m, 0.3 + 0.1 * std::sqrt(0.75), 0.004);
}

TEST(Simulation, AnUnknownScenarioIsAnError) { EXPECT_THROW(scenario_named("moon"), Error); }

}  // namespace
}  // namespace treadlight::sim
