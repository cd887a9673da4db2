#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <vector>

#include "fusion/dead_reckoning.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::int64_t kPeriodNs = 20'000'000;
const double kHalfTurn = std::acos(-1.0);

BodyTravel travel_of(const Drive& drive, const RimTravel& rims) {
  return WheelKinematics(drive).body_travel(rims);
}

void expect_travel(const BodyTravel& travel, double forward_m, double left_m, double turn_rad) {
  EXPECT_NEAR(travel.forward_m.value_or(NAN), forward_m, 1e-12);
  EXPECT_NEAR(travel.left_m.value_or(0), left_m, 1e-12);
  EXPECT_NEAR(travel.turn_rad.value_or(NAN), turn_rad, 1e-12);
}

Sensor counter_of(WheelQuantity reading, double wraps_at = 0) {
  Sensor sensor;
  sensor.wheels = {reading, WheelUnit::ticks, 1000, wraps_at};
  return sensor;
}

/// A wheel on which one tick is one millimetre.
Drive millimetre_drive() { return {DriveType::differential, 0.5 / kHalfTurn, 0.5, 0, {}}; }

struct Counted {
  double total_m = 0;
  int jumps = 0;
};

Counted count(const Sensor& sensor, const std::vector<double>& values) {
  WheelCounter counter(millimetre_drive(), sensor);
  Counted counted;
  std::int64_t time_ns = 0;
  for (const double value : values) {
    const RimReading rims = counter.read(time_ns += kPeriodNs, {{value}, 1, {}});
    if (rims.travel) counted.total_m += rims.travel->metres[0];
    counted.jumps += rims.jumped ? 1 : 0;
  }
  return counted;
}

TEST(Kinematics, DifferentialTurnsByTheDifferenceOverTheTrack) {
  for (const DriveType type : {DriveType::differential, DriveType::skid, DriveType::tracked}) {
    expect_travel(travel_of({type, 0, 0.5, 0, {}}, {{0.9, 1.1}, 2, {}}), 1, 0, 0.4);
    expect_travel(travel_of({type, 0, 0.5, 0, {}}, {{0.8, 1.0, 1.0, 1.2}, 4, {}}), 1, 0, 0.4);
  }
}

TEST(Kinematics, AckermannTurnsByTheTangentOfItsSteering) {
  const Drive car{DriveType::ackermann, 0, 1.5, 2, {}};
  expect_travel(travel_of(car, {{1}, 1, kHalfTurn / 4}), 1, 0, 0.5);
  expect_travel(travel_of(car, {{5, 7, 0.85, 1.15}, 4, {}}), 1, 0, 0.2);
  EXPECT_FALSE(travel_of(car, {{1}, 1, {}}).turn_rad);
}

TEST(Kinematics, TricycleWithItsWheelAcrossTurnsOnTheSpot) {
  expect_travel(travel_of({DriveType::tricycle, 0, 0, 0.5, {}}, {{1}, 1, kHalfTurn / 2}), 0, 0, 2);
}

TEST(Kinematics, MecanumMovesLeftWhenFrontRightAndRearLeftRollForward) {
  const Drive drive{DriveType::mecanum, 0, 0.6, 0.4, {}};
  expect_travel(travel_of(drive, {{-1, 1, 1, -1}, 4, {}}), 0, 1, 0);
  expect_travel(travel_of(drive, {{0, 2, 0, 2}, 4, {}}), 1, 0, 2);
}

TEST(Kinematics, OmniTakesAnyLayoutThatSpansThePlane) {
  Drive drive{DriveType::omni, 0, 0, 0, {{"left", 0, 0.2, 0}, {"right", 0, -0.2, 0}, {"tail", -0.5, 0, 90}}};
  expect_travel(travel_of(drive, {{0.8, 1.2, 1.5}, 3, {}}), 1, 2, 1);
  drive.wheels[2].heading_deg = 0;
  EXPECT_THROW(WheelKinematics{drive}, Error);
}

TEST(Kinematics, TheWrongNumberOfWheelsIsAnError) {
  EXPECT_THROW(WheelKinematics({DriveType::mecanum, 0, 0.6, 0.4, {}}).require_count(2), Error);
  EXPECT_THROW(WheelKinematics(millimetre_drive()).require_count(3), Error);
}

TEST(Counter, WrappingEitherWayAtAnyModulusIsASmallStep) {
  EXPECT_NEAR(count(counter_of(WheelQuantity::position, 9000), {8980, 8995, 10, 25}).total_m, 0.045, 1e-9);
  EXPECT_NEAR(count(counter_of(WheelQuantity::position, 65536), {-32750, -32765, 32756}).total_m, -0.03,
              1e-9);
}

TEST(Counter, AFastWheelMayPassMoreThanHalfItsModulus) {
  const Counted counted = count(counter_of(WheelQuantity::position, 100), {0, 40, 95, 65});
  EXPECT_NEAR(counted.total_m, 0.040 + 0.055 + 0.070, 1e-9);
}

TEST(Counter, AResetOrAnUnstatedWrapIsBridgedAtTheLastSpeed) {
  const Counted counted = count(counter_of(WheelQuantity::position), {8960, 8975, 8990, 5, 20});
  EXPECT_NEAR(counted.total_m, 0.06, 1e-9);
  EXPECT_EQ(counted.jumps, 1);
}

TEST(Counter, OneWildValueLeavesNoTrace) {
  EXPECT_NEAR(count(counter_of(WheelQuantity::position), {0, 15, 30, 70000, 60, 75}).total_m, 0.075, 1e-9);
  EXPECT_NEAR(count(counter_of(WheelQuantity::delta), {15, 15, 15, 900, 15, 15}).total_m, 0.075, 1e-9);
  EXPECT_NEAR(count(counter_of(WheelQuantity::velocity), {750, 750, 750, 1e5, 750, 750}).total_m, 0.075,
              1e-9);
}

TEST(Counter, ASuddenSpeedThatLastsIsBelieved) {
  const Counted counted = count(counter_of(WheelQuantity::delta), {0, 0, 0, 100, 100, 100});
  EXPECT_NEAR(counted.total_m, 0.2, 1e-9);
  EXPECT_EQ(counted.jumps, 1);
}

TEST(DeadReckoning, AQuarterCircleEndsOneRadiusAheadAndToTheLeft) {
  Sensor sensor;
  DeadReckoning wheels(millimetre_drive(), sensor);
  for (int i = 0; i <= 10; ++i) {
    const double turn_rad = kHalfTurn / 2 * i / 10;
    wheels.push(i * 5 * kPeriodNs, {{1.75 * turn_rad, 2.25 * turn_rad}, 2, {}});
    if (i == 4) wheels.push(0, {{std::numeric_limits<double>::quiet_NaN(), 0}, 2, {}});
  }
  EXPECT_NEAR(wheels.pose().x_m, 2, 1e-9);
  EXPECT_NEAR(wheels.pose().y_m, 2, 1e-9);
  EXPECT_NEAR(wheels.pose().yaw_rad, kHalfTurn / 2, 1e-9);
}

}  // namespace
}  // namespace treadlight
