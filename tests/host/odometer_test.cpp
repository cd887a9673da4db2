#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>

#include "geometry/camera_motion.h"
#include "tests/fusion/simulated_drive.h"

namespace treadlight::simulated {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Scenario short_drive() {
  Scenario scenario;
  scenario.legs = winding_legs(8);
  scenario.flaws = typical_flaws(scenario.drive, 5);
  return scenario;
}

Rig wheels_rig() {
  Scenario scenario = short_drive();
  scenario.imu_hz = scenario.camera_hz = 0;
  return simulate(scenario).rig;
}

double apart_m(const Replay& a, const Replay& b) {
  const State& first = a.states.back();
  const State& second = b.states.back();
  return std::hypot(first.position_m[0] - second.position_m[0], first.position_m[1] - second.position_m[1]);
}

TEST(Odometer, GivesAStateAtOnceOnTheInputsClock) {
  Odometer odometer(wheels_rig());
  const State first = odometer.push({0, 5'000'000'000, WheelReading{{100, 100}, 2, {}}}).value_or(State{});
  EXPECT_EQ(first.time_ns, 5'000'000'000);
  EXPECT_EQ(first.position_m, Vector3{});
  const State second = odometer.push({0, 5'100'000'000, WheelReading{{612, 612}, 2, {}}}).value_or(State{});
  EXPECT_NEAR(second.position_m[0], 0.0785, 1e-4);  // an eighth of a turn of a 0.1 m wheel
  EXPECT_EQ(odometer.summary().sensors[0].used, 2);
  EXPECT_EQ(odometer.summary().backend, "cpu");
}

TEST(Odometer, MisuseIsAnErrorThatNamesTheCure) {
  Odometer odometer(wheels_rig());
  EXPECT_THAT(
      [&] {
        odometer.push({1, 0, WheelReading{}});
      },
      ThrowsMessage<Error>(HasSubstr("sensor_index")));
  EXPECT_THAT(
      [&] {
        odometer.push({0, 0, ImuReading{}});
      },
      ThrowsMessage<Error>(HasSubstr("sensors.wheels")));
  EXPECT_THAT(
      [&] {
        odometer.push({0, 0, WheelReading{{}, 3, {}}});
      },
      ThrowsMessage<Error>(HasSubstr("columns")));
  Rig rig = wheels_rig();
  rig.drive.wheel_radius_m = 0;
  EXPECT_THAT([&] { Odometer{rig}; }, ThrowsMessage<Error>(HasSubstr("wheel_radius_m")));
}

TEST(Odometer, TheSameSamplesGiveTheSameBits) {
  const Log log = simulate(short_drive());
  const State first = replay(log).states.back();
  const State second = replay(log).states.back();
  EXPECT_EQ(first.position_m, second.position_m);
  EXPECT_EQ(first.pose_covariance, second.pose_covariance);
}

TEST(Odometer, AStateDoesNotDependOnLaterSamples) {
  Log log = simulate(short_drive());
  const Replay whole = replay(log);
  while (seconds_of(log.samples.back().time_ns) > 5) log.samples.pop_back();
  EXPECT_EQ(replay(log).states.back().position_m, whole.at(5).position_m);
}

TEST(Units, DegreesAndGGiveTheSameAsSi) {
  Log log = simulate(short_drive());
  const Replay si = replay(log);
  log.rig.sensors[0].imu = {GyroUnit::deg_s, AccelUnit::g};
  for (Sample& sample : log.samples) {
    auto* imu = std::get_if<ImuReading>(&sample.reading);
    if (imu == nullptr || !imu->gyro || !imu->accel) continue;
    for (double& rate : *imu->gyro) rate *= 180 / std::acos(-1.0);
    for (double& force : *imu->accel) force /= 9.80665;
  }
  EXPECT_LT(apart_m(replay(log), si), 1e-6);
}

TEST(Units, EveryKindOfWheelReadingGivesTheSamePath) {
  for (const WheelQuantity reading :
       {WheelQuantity::position, WheelQuantity::delta, WheelQuantity::velocity}) {
    for (const WheelUnit unit : {WheelUnit::m, WheelUnit::rad, WheelUnit::ticks}) {
      Scenario scenario;
      scenario.legs = winding_legs(8);
      scenario.imu_hz = scenario.camera_hz = 0;
      scenario.wheel_creep = 0;
      scenario.wheels = {reading, unit, unit == WheelUnit::ticks ? 4096.0 : 0, 0};
      const Log log = simulate(scenario);
      EXPECT_LT(end_error_m(log, replay(log)), 0.003);
    }
  }
}

/// Each sensor's samples arrive in order, but up to `most_late_s` after their stamps.
void delay(Log& log, const std::vector<double>& most_late_s) {
  std::mt19937 random(1);
  std::vector<std::pair<double, Sample>> arrivals;
  std::vector<double> last_s(most_late_s.size());
  for (const Sample& sample : log.samples) {
    const double late_s =
        most_late_s[sample.sensor] * (0.5 + 0.5 * static_cast<double>(random() % 1000) / 1000);
    last_s[sample.sensor] = std::max(last_s[sample.sensor], seconds_of(sample.time_ns) + late_s);
    arrivals.emplace_back(last_s[sample.sensor], sample);
  }
  std::stable_sort(arrivals.begin(), arrivals.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  for (std::size_t i = 0; i < arrivals.size(); ++i) log.samples[i] = arrivals[i].second;
}

TEST(LateSamples, WithinHalfASecondTheyGiveTheResultOfAnOrderlyLog) {
  for (const std::vector<double>& late_s : {std::vector{0.0, 0.1, 0.48}, std::vector{0.2, 0.0, 0.05}}) {
    Scenario scenario = short_drive();
    scenario.legs.push_back({2});
    Log log = simulate(scenario);
    const Replay orderly = replay(log);
    delay(log, late_s);
    const Replay run = replay(log);
    EXPECT_LT(apart_m(run, orderly), 0.003);
    for (const SensorCounts& counts : run.summary.sensors) EXPECT_THAT(counts.dropped, ::testing::IsEmpty());
    EXPECT_TRUE(std::is_sorted(run.states.begin(), run.states.end(),
                               [](const State& a, const State& b) { return a.time_ns < b.time_ns; }));
  }
}

TEST(LateSamples, BeyondTheWindowTheyAreDroppedAndCounted) {
  Log log = simulate(short_drive());
  delay(log, {0, 0, 2});
  const Replay run = replay(log);
  EXPECT_GT(run.summary.sensors[2].dropped.at("late"), 160);
  EXPECT_EQ(run.at(5).status, Status::degraded);
}

TEST(Frames, APictureOfAnotherSizeIsDroppedAndCounted) {
  Log log = simulate(short_drive());
  int frames = 0;
  for (Sample& sample : log.samples) {
    auto* picture = std::get_if<ImageView>(&sample.reading);
    if (picture != nullptr && ++frames == 50) picture->width = 2;
  }
  const SensorCounts counts = replay(log).summary.sensors[2];
  EXPECT_EQ(counts.dropped.at("picture size changed"), 1);
  EXPECT_EQ(counts.used, frames - 1);
}

TEST(Frames, ThePredictionIsTheMotionOfTheCamerasCentre) {
  Scenario scenario;
  scenario.legs = {{1}, {3, 0.5, 0, 1}};
  Log log = simulate(scenario);
  CameraPrediction last;
  log.on_prediction = [&](std::int64_t /*time_ns*/, const CameraPrediction& prediction) {
    last = prediction;
  };
  replay(log);
  // The camera sits 0.3 m ahead and 0.05 m to the left, and takes 20 frames a second.
  EXPECT_NEAR(last.velocity_m_s.x(), 0.45, 0.02);
  EXPECT_NEAR(last.velocity_m_s.y(), 0.3, 0.02);
  EXPECT_NEAR(last.rate_rad_s.z(), 1, 0.01);
  EXPECT_NEAR(last.since_last_frame.translation_m.x(), 0.0221, 0.001);
  EXPECT_NEAR(last.since_last_frame.translation_m.y(), 0.0156, 0.001);
  EXPECT_NEAR(last.since_last_frame.earlier_from_later(1, 0), 0.05, 0.001);
  EXPECT_LT(last.sigma_m, 0.005);
  EXPECT_TRUE(last.rolls_forward);
  EXPECT_FALSE(last.height_m);
}

TEST(Frames, ARangeSensorGivesTheCamerasHeightForAsLongAsItReads) {
  Log log = simulate(short_drive());
  Sensor range;
  range.name = log.rig.sensors[2].camera.height_from = "height";
  range.type = SensorType::range;
  range.mount.xyz_m = {0.3, 0, 0.25};
  log.rig.sensors.push_back(range);
  std::vector<Sample> samples;
  for (const Sample& sample : log.samples) {
    samples.push_back(sample);
    const double time_s = seconds_of(sample.time_ns);
    const bool wild = Span{2.99, 3.01}.holds(time_s);
    if (sample.sensor == 1 && time_s < 5)
      samples.push_back({3, sample.time_ns, RangeReading{wild ? 2 : 0.22}});
  }
  log.samples = samples;
  int heights = 0;
  log.on_prediction = [&](std::int64_t time_ns, const CameraPrediction& prediction) {
    if (!prediction.height_m) return;
    ++heights;
    EXPECT_NEAR(*prediction.height_m, 0.27, 1e-9);  // the robot has sunk by 0.03 m
    EXPECT_LT(seconds_of(time_ns), 5.2);
  };
  replay(log);
  EXPECT_GE(heights, 99);
}

}  // namespace
}  // namespace treadlight::simulated
