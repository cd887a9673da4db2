// The parts of mouse odometry that both estimators share.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "fusion/mouse/height_scale.h"
#include "fusion/mouse/multi_focal.h"

namespace treadlight {
namespace {

TEST(QuadraticFit, HasOnlyTheTermsThatThePointsShow) {
  QuadraticFit fit;
  fit.add(0.2, 1.0);
  fit.add(0.2001, 1.2);
  EXPECT_NEAR(fit.solve(0.01)[0], 1.1, 1e-12);
  EXPECT_NEAR(fit.misfit(0.01), 0.1, 1e-9);
  fit.add(0.4, 0.9);
  EXPECT_NEAR(fit.solve(0.01)[1], -1, 0.01);
  EXPECT_EQ(fit.solve(0.01)[2], 0);

  fit = {};
  for (const double x : {0.5, 0.2, 0.3, 0.9}) fit.add(x, 1.5 - 2 * x + 3 * x * x, 1 + x);
  const Vector3 terms{1.5, -2, 3};
  for (int power = 0; power < 3; ++power) EXPECT_NEAR(fit.solve(0.01)[power], terms[power], 1e-9);
}

TEST(MultiFocal, TheHeightIsThePeakOfTheQualities) {
  for (const double height_m : {0.11, 0.17, 0.33, 0.9}) {
    std::vector<FocusedChip> chips;
    for (const double focus_m : {0.1, 0.2, 0.4, 0.8})
      chips.push_back({focus_m, std::exp(-std::pow(std::log(height_m / focus_m), 2))});
    EXPECT_NEAR(height_from_focus(chips).value_or(0), height_m, 1e-6);
  }
  EXPECT_NEAR(height_from_focus({{0.1, 0.7}, {0.4, 0.7}}).value_or(0), 0.2, 1e-9);
  EXPECT_FALSE(height_from_focus({{0.1, 0.7}, {0.4, 0}}));
}

/// Tenths of a second of a robot that rolls straight at 0.5 m/s, on a chip that reads 10 % too much.
struct Rolling {
  struct Step {
    double time_s = 0;
    RimTravel rims{{0.05, 0.05, 0.05, 0.05}, 4, {}};
    FlowMeasurement flow{0.1, {0.055, 0}, {}, 0.3};
    double turn_rad = 0;
  };

  static Sensor chip() {
    Sensor sensor;
    sensor.flow.height_scale["day"] = {1, -0.5, 0};
    return sensor;
  }

  /// Gives the number of trials.
  int drive(int seconds, const std::function<void(Step&)>& change) {
    int trials = 0;
    for (int i = 0; i < 10 * seconds + 1; ++i, time_ns += 100'000'000) {
      Step step;
      step.time_s = i / 10.0;
      change(step);
      const auto& rims_m = step.rims.metres;
      const BodyTravel travel{(rims_m[0] + rims_m[1] + rims_m[2] + rims_m[3]) / 4, {}, {}};
      scale.add_wheels(time_ns, {travel, 0, step.rims});
      trials += scale.add_flow(time_ns, step.flow, {0, 0, step.turn_rad}) ? 1 : 0;
    }
    return trials;
  }

  HeightScale scale{Drive{}, chip(), {}};
  std::int64_t time_ns = 0;
};

using Step = Rolling::Step;

TEST(HeightScale, LearnsEveryThreeSecondsAndFallsBackFarFromItsTrials) {
  Rolling robot;
  EXPECT_DOUBLE_EQ(robot.scale.at(0.3), 0.85);
  EXPECT_EQ(robot.drive(9, [](Step& /*step*/) {}), 3);
  EXPECT_NEAR(robot.scale.at(0.3), 1.1, 1e-6);
  EXPECT_DOUBLE_EQ(robot.scale.at(0.8), 0.6);
}

TEST(HeightScale, FollowsANewSurfaceWithoutForgettingOtherHeights) {
  Rolling robot;
  robot.drive(30, [](Step& step) { step.flow.height_m = 0.6; });
  robot.drive(30, [](Step& /*step*/) {});
  robot.drive(120, [](Step& step) { step.flow.travel_m.x() = 0.045; });
  EXPECT_NEAR(robot.scale.at(0.3), 0.9, 0.01);
  EXPECT_NEAR(robot.scale.at(0.6), 1.1, 1e-6);
}

TEST(HeightScale, EachTrustTestRefusesItsPeriod) {
  const std::vector<std::function<void(Step&)>> faults{
      [](Step& step) { step.rims.metres[2] *= 1.1; },
      [](Step& step) {
        step.rims.metres = {0.15, -0.05, 0.15, -0.05};
      },
      [](Step& step) {
        step.rims.metres = {5e-4, 5e-4, 5e-4, 5e-4};
        step.flow.travel_m.x() = 5e-4;
      },
      [](Step& step) { step.turn_rad = 0.01; },
      [](Step& step) { step.flow.travel_m.x() *= std::fmod(step.time_s, 3) < 1 ? 0.8 : 1; },
      [](Step& step) { step.flow.travel_m.x() = 0.001; },
      [](Step& step) { step.flow.quality = 0.2; }};
  for (std::size_t i = 0; i < faults.size(); ++i)
    EXPECT_EQ(Rolling().drive(9, faults[i]), 0) << "fault " << i;
}

}  // namespace
}  // namespace treadlight
