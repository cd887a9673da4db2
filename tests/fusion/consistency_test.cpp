#include <gtest/gtest.h>

#include <cstdio>
#include <ostream>

#include "tests/fusion/simulated_drive.h"

namespace treadlight::simulated {
namespace {

struct Setting {
  const char* name;
  DriveType drive;
  int imu_hz;
  int wheels_hz;
  int camera_hz;
  int chips = 0;
  double lowest = 0.5;
  double highest = 1.5;
};

void PrintTo(const Setting& setting, std::ostream* out) { *out << setting.name; }

class Consistency : public ::testing::TestWithParam<Setting> {};

// Each run draws the robot's flaws anew, and goes through stops, a stall, a partial slip and a slide.
TEST_P(Consistency, MeanNeesIsNearItsDegreesOfFreedom) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "statistics are taken in the optimised build";
#endif
  constexpr int kRuns = 100;
  std::array<double, 2> sums{};
  int count = 0;
  for (int seed = 1; seed <= kRuns; ++seed) {
    Scenario scenario;
    scenario.drive = GetParam().drive;
    scenario.seed = seed + kRuns * static_cast<int>(scenario.drive);
    scenario.legs = eventful_legs(scenario.drive);
    scenario.flaws = typical_flaws(scenario.drive, scenario.seed);
    scenario.imu_hz = GetParam().imu_hz;
    scenario.wheels_hz = GetParam().wheels_hz;
    scenario.camera_hz = GetParam().camera_hz;
    scenario.chips = GetParam().chips;
    if (scenario.imu_hz == 0 && scenario.wheels_hz == 0) scenario.flaws.camera_late_s = 0;
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    for (int half_seconds = 3; half_seconds < 28; ++half_seconds, ++count) {
      const State& state = run.at(half_seconds / 2.0);
      const std::array<double, 2> errors = nees(state, log.truth_at(state.time_ns));
      sums[0] += errors[0] / 2;
      sums[1] += errors[1];
    }
  }
  std::printf("NEES per degree of freedom, %s: position %.2f, heading %.2f\n", GetParam().name,
              sums[0] / count, sums[1] / count);
  for (const double sum : sums) {
    EXPECT_GT(sum / count, GetParam().lowest);
    EXPECT_LT(sum / count, GetParam().highest);
  }
}

const std::array<Setting, 15> kSettings{{
    {"free", DriveType::free, 100, 0, 10},
    {"differential", DriveType::differential, 100, 25, 10},
    {"skid", DriveType::skid, 100, 25, 10},
    {"tracked", DriveType::tracked, 100, 25, 10},
    {"ackermann", DriveType::ackermann, 100, 25, 10},
    {"tricycle", DriveType::tricycle, 100, 25, 10},
    {"mecanum", DriveType::mecanum, 100, 25, 10},
    {"omni", DriveType::omni, 100, 25, 10},
    {"ackermann_camera_alone", DriveType::ackermann, 0, 0, 10},
    {"skid_two_chips", DriveType::skid, 100, 25, 0, 2},
    {"differential_one_chip_without_wheels", DriveType::differential, 100, 0, 0, 1},
    {"mecanum_two_chips_without_imu", DriveType::mecanum, 0, 25, 0, 2},
    {"differential_camera_and_chip", DriveType::differential, 100, 25, 10, 1},
    // Known limits: an IMU misses part of a slip, and without one the time offset stays in doubt.
    {"differential_without_camera", DriveType::differential, 100, 25, 0, 0, 0.5, 2},
    {"mecanum_without_imu", DriveType::mecanum, 0, 25, 10, 0, 0.25, 1.5},
}};

INSTANTIATE_TEST_SUITE_P(Drives, Consistency, ::testing::ValuesIn(kSettings));

}  // namespace
}  // namespace treadlight::simulated
