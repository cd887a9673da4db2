#include <gmock/gmock.h>

#include <cmath>
#include <cstdlib>
#include <limits>
#include <utility>

#include "tests/check/trial.h"

namespace treadlight {
namespace {

/// One fault must give one finding, and no others in its wake.
Finding only_fault(const Trial& trial) {
  Findings faults = trial.findings();
  while (!faults.empty() && faults.back().severity == Severity::note) faults.pop_back();
  EXPECT_EQ(faults.size(), 1U) << trial.faults();
  return faults.empty() ? Finding() : faults.front();
}

std::string cure(const Trial& trial) {
  const Finding fault = only_fault(trial);
  return fault.key + "=" + fault.value;
}

/// The one fault's value, or that element of its list.
double cure_number(const Trial& trial, const std::string& key, int element = 0) {
  const Finding fault = only_fault(trial);
  EXPECT_EQ(fault.key, key) << to_line(fault);
  const char* text = fault.value.c_str();
  char* end = nullptr;
  double value = 0;
  for (int read = 0; read <= element && *text != '\0'; ++read, text = end) {
    value = std::strtod(text + (*text == '[' || *text == ',' ? 1 : 0), &end);
  }
  return value;
}

template <typename Reading>
void spoil_readings(Trial& trial, const std::string& name, const std::function<void(Reading&)>& change) {
  trial.spoilt = name;
  trial.spoil = [change](Sample& sample, double) {
    change(std::get<Reading>(sample.reading));
    return true;
  };
}

void scale_imu(Trial& trial, const Vector3& gyro_factors, double accel_factor) {
  spoil_readings<ImuReading>(trial, "imu", [=](ImuReading& imu) {
    for (int axis = 0; axis < 3; ++axis) {
      (*imu.gyro)[axis] *= gyro_factors[axis];
      (*imu.accel)[axis] *= accel_factor;
    }
  });
}

/// Column i gets wheel |from[i]|, counted from 1, with its sign.
void rewire(Trial& trial, const std::vector<int>& from) {
  spoil_readings<WheelReading>(trial, "wheels", [=](WheelReading& wheels) {
    const WheelReading real = wheels;
    for (std::size_t i = 0; i < from.size(); ++i)
      wheels.values[i] = std::copysign(real.values[std::abs(from[i]) - 1], from[i]);
  });
}

void delay(Trial& trial, const std::string& name, double delay_s) {
  trial.spoilt = name;
  trial.spoil = [=](Sample& sample, double) {
    sample.time_ns += std::llround(delay_s * 1e9);
    return true;
  };
}

Trial rover_without(const std::vector<std::string>& names) {
  Trial trial;
  for (const std::string& name : names) trial.remove(name);
  return trial;
}

TEST(Check, SlipIsNoFaultWithAnySubsetOfSensors) {
  for (const char* scenario : {"rover", "road", "mecanum"})
    EXPECT_EQ(Trial(scenario).faults(), "") << scenario;
  for (const char* name : {"down", "imu", "wheels"}) EXPECT_EQ(rover_without({name}).faults(), "") << name;
}

TEST(Check, ParkingAndReversingAreNoFaults) {
  for (Trial trial : {Trial(), rover_without({"down"}), rover_without({"imu"}), rover_without({"wheels"})}) {
    for (sim::Manoeuvre& manoeuvre : trial.scenario.manoeuvres) manoeuvre.speed_m_s *= -1;
    EXPECT_EQ(trial.faults(), "");
    trial.scenario.manoeuvres = {{20}};
    EXPECT_EQ(trial.faults(), "");
  }
}

TEST(Check, StraySamplesNeitherRaiseAFaultNorHideOne) {
  Trial trial;
  trial.spoilt = "imu";
  trial.spoil = [count = 0](Sample& sample, double) mutable {
    const int kind = count++ % 500;
    if (kind == 0) sample.time_ns = 0;
    if (kind == 100) sample.time_ns += 1'000'000'000'000;
    if (kind == 200) sample.time_ns = std::numeric_limits<std::int64_t>::min();
    if (kind == 300) std::get<ImuReading>(sample.reading).gyro = {NAN, 0, 1e30};
    return true;
  };
  EXPECT_EQ(trial.faults(), "");
  trial.real("imu").mount.rpy_deg = {180, 0, 0};
  EXPECT_EQ(cure(trial), "sensors.imu.mount.rpy_deg=[180, 0, 0]");
}

TEST(Check, AFaultIsFoundAfterMinutesOfParking) {
  Trial trial = rover_without({"down"});
  trial.scenario.sensors[0].rate_hz = trial.scenario.sensors[1].rate_hz = 20;
  trial.scenario.manoeuvres.front().duration_s = 250;
  trial.scenario.manoeuvres.back().duration_s = 250;
  rewire(trial, {2, 1});
  EXPECT_EQ(only_fault(trial).key, "sensors.wheels.columns");
}

TEST(CheckImu, DegreesAreFoundWithOrWithoutAnotherSensor) {
  for (Trial trial : {Trial(), rover_without({"down"}), rover_without({"down", "wheels"})}) {
    scale_imu(trial, {57.3, 57.3, 57.3}, 1);
    EXPECT_EQ(cure(trial), "sensors.imu.gyro_unit=deg/s");
  }
}

TEST(CheckImu, AccelerationsInGAreFound) {
  Trial trial;
  scale_imu(trial, {1, 1, 1}, 1 / 9.81);
  EXPECT_EQ(cure(trial), "sensors.imu.accel_unit=g");
}

TEST(CheckImu, SiDataUnderOtherUnitsIsFound) {
  Trial trial = rover_without({"down"});
  trial.described("imu").imu = {GyroUnit::deg_s, AccelUnit::m_s2};
  EXPECT_EQ(cure(trial), "sensors.imu.gyro_unit=rad/s");
  trial.described("imu").imu = {GyroUnit::rad_s, AccelUnit::g};
  EXPECT_EQ(cure(trial), "sensors.imu.accel_unit=m/s2");
}

TEST(CheckImu, AWrongMountGetsTheRealOne) {
  for (const Vector3& rpy_deg :
       {Vector3{180, 0, 0}, {0, 180, 0}, {180, 0, 90}, {0, 0, 90}, {0, 0, 180}, {90, 0, 0}, {0, -90, 90}}) {
    for (Trial trial : {Trial(), rover_without({"down"})}) {
      trial.real("imu").mount.rpy_deg = rpy_deg;
      EXPECT_EQ(cure(trial), "sensors.imu.mount.rpy_deg=" + yaml_list(rpy_deg, 1));
      trial.described("imu").mount.rpy_deg = rpy_deg;
      EXPECT_EQ(trial.faults(), "");
    }
  }
}

TEST(CheckImu, NegatedColumnsAreToldFromAWrongMount) {
  Trial trial;
  scale_imu(trial, {1, 1, 1}, -1);
  EXPECT_EQ(cure(trial), "sensors.imu.columns={ax: '-ax', ay: '-ay', az: '-az'}");
  scale_imu(trial, {1, 1, -1}, 1);
  trial.described("imu").source.columns = {{"gz", "-it's"}, {"t", "1"}};
  EXPECT_EQ(cure(trial), "sensors.imu.columns={gz: 'it''s', t: '1'}");
}

TEST(CheckImu, AccelerationsWithoutGravityAreFound) {
  Trial trial;
  spoil_readings<ImuReading>(trial, "imu", [](ImuReading& imu) { (*imu.accel)[2] -= 9.81; });
  EXPECT_EQ(cure(trial), "sensors.imu.columns={ax: 'none'}");
}

TEST(CheckWheels, EveryMiswiringOfTwoWheelsGetsItsCure) {
  const std::vector<std::pair<std::vector<int>, std::string>> cases = {
      {{2, 1}, "{left: 'right', right: 'left'}"},
      {{-1, 2}, "{left: '-left'}"},
      {{1, -2}, "{right: '-right'}"},
      {{-1, -2}, "{left: '-left', right: '-right'}"},
      {{-2, -1}, "{left: '-right', right: '-left'}"},
      {{2, -1}, "{left: '-right', right: 'left'}"},
      {{-2, 1}, "{left: 'right', right: '-left'}"}};
  for (Trial trial : {Trial(), rover_without({"down"}), rover_without({"imu"})}) {
    for (const auto& [from, columns] : cases) {
      rewire(trial, from);
      EXPECT_EQ(cure(trial), "sensors.wheels.columns=" + columns) << trial.rig.sensors.size() << " sensors";
    }
  }
}

TEST(CheckWheels, MiswiredMecanumWheelsGetTheirCure) {
  Trial trial("mecanum");
  rewire(trial, {1, 2, -3, 4});
  EXPECT_EQ(cure(trial), "sensors.wheels.columns={rear_left: '-rear_left'}");
  rewire(trial, {1, 2, 4, 3});
  EXPECT_EQ(cure(trial), "sensors.wheels.columns={rear_left: 'rear_right', rear_right: 'rear_left'}");
  rewire(trial, {3, 4, 1, 2});
  EXPECT_EQ(only_fault(trial).key, "sensors.wheels.columns");
}

TEST(CheckWheels, ADiameterForARadiusIsBlamedOnTheWheels) {
  Trial trial;
  trial.rig.drive.wheel_radius_m = 0.18;
  EXPECT_NEAR(cure_number(trial, "drive.wheel_radius_m"), 0.09, 0.001);
}

TEST(CheckWheels, LinesForQuadratureTicksAreFoundWithOrWithoutACamera) {
  for (Trial trial : {Trial(), rover_without({"down"})}) {
    trial.scenario.track_factor = 1.4;
    trial.described("wheels").wheels.ticks_per_turn = 1024;
    EXPECT_EQ(cure(trial), "sensors.wheels.ticks_per_turn=4096");
  }
}

TEST(CheckWheels, RadiansOrTicksReadAsMetresAreFound) {
  Trial trial = rover_without({"down"});
  trial.real("wheels").wheels.wraps_at = 0;
  trial.described("wheels").wheels = {WheelQuantity::position, WheelUnit::m, 0, 0};
  EXPECT_EQ(cure(trial), "sensors.wheels.unit=");
  spoil_readings<WheelReading>(trial, "wheels", [](WheelReading& wheels) {
    for (double& value : wheels.values) value *= 2 * M_PI / 4096;
  });
  EXPECT_EQ(cure(trial), "sensors.wheels.unit=rad");
}

TEST(CheckWheels, PositionsReadAsSpeedsAreFound) {
  Trial trial;
  trial.described("wheels").wheels.reading = WheelQuantity::velocity;
  EXPECT_EQ(only_fault(trial).sensor, "wheels");
}

TEST(CheckWheels, SpeedsReadAsDeltasAreFound) {
  Trial trial;
  trial.real("wheels").wheels.wraps_at = 0;
  trial.described("wheels").wheels = {WheelQuantity::velocity, WheelUnit::ticks, 4096, 0};
  spoil_readings<WheelReading>(trial, "wheels", [last = WheelReading()](WheelReading& wheels) mutable {
    const WheelReading before = std::exchange(last, wheels);
    for (int side = 0; side < 2; ++side)
      wheels.values[side] = (wheels.values[side] - before.values[side]) * 50;
  });
  EXPECT_EQ(trial.faults(), "");
  trial.described("wheels").wheels.reading = WheelQuantity::delta;
  EXPECT_EQ(cure(trial), "sensors.wheels.reading=velocity");
}

/// The rover's wheels become one speed and a steering angle, or a twist, made from their counts.
void convert_wheels(Trial& trial,
                    const std::function<void(Sample&, double speed_m_s, double turn_rad_s)>& convert) {
  trial.real("wheels").wheels.wraps_at = 0;
  trial.spoilt = "wheels";
  trial.spoil = [convert, last = WheelReading()](Sample& sample, double time_s) mutable {
    const WheelReading before = std::exchange(last, std::get<WheelReading>(sample.reading));
    const auto rim_m_s = [&](int side) {
      return (last.values[side] - before.values[side]) * 50 * 2 * M_PI * 0.09 / 4096;
    };
    convert(sample, (rim_m_s(0) + rim_m_s(1)) / 2, (rim_m_s(1) - rim_m_s(0)) / 0.44);
    return time_s > 0;
  };
}

TEST(CheckWheels, ASteeredWheelsSignsAndUnitAreChecked) {
  const auto steered = [](double speed_factor, std::optional<double> steering_sign) {
    Trial trial = rover_without({"down"});
    for (sim::Manoeuvre& manoeuvre : trial.scenario.manoeuvres) manoeuvre.traction = 1;
    trial.rig.drive = {DriveType::ackermann, 0, 0, 0.5, {}};
    trial.described("wheels").wheels = {WheelQuantity::velocity, WheelUnit::m, 0, 0};
    convert_wheels(trial, [=](Sample& sample, double speed_m_s, double turn_rad_s) {
      WheelReading wheel{{speed_factor * speed_m_s}, 1, std::nullopt};
      if (steering_sign)
        wheel.steering_rad = *steering_sign * std::atan2(0.5 * turn_rad_s, std::max(speed_m_s, 0.1));
      sample.reading = wheel;
    });
    return trial;
  };
  EXPECT_EQ(steered(1, 1).faults(), "");
  EXPECT_EQ(steered(1, std::nullopt).faults(), "");
  EXPECT_EQ(cure(steered(1, -1)), "sensors.wheels.columns={steering: '-steering'}");
  EXPECT_EQ(cure(steered(-1, 1)), "sensors.wheels.columns={wheel: '-wheel'}");
  EXPECT_EQ(cure(steered(3.6, std::nullopt)), "sensors.wheels.unit=");
}

TEST(CheckWheels, AnOdometrySensorsReversedOrUnmeasuredTurnIsFound) {
  const auto twist = [](double turn_factor) {
    Trial trial;
    trial.described("wheels").type = SensorType::odometry;
    convert_wheels(trial, [=](Sample& sample, double speed_m_s, double turn_rad_s) {
      sample.reading = OdometryReading{speed_m_s, std::nullopt, turn_factor * turn_rad_s};
    });
    return trial;
  };
  EXPECT_EQ(twist(1).faults(), "");
  EXPECT_EQ(cure(twist(-1)), "sensors.wheels.columns={wz: '-wz'}");
  EXPECT_EQ(cure(twist(0)), "sensors.wheels.columns={wz: 'none'}");
}

TEST(CheckWheels, HalfATrackForTheWholeIsFound) {
  Trial trial;
  trial.scenario.drive.type = trial.rig.drive.type = DriveType::differential;
  trial.scenario.track_factor = 1;
  trial.rig.drive.track_m = 0.22;
  EXPECT_NEAR(cure_number(trial, "drive.track_m"), 0.44, 0.01);
}

TEST(CheckCamera, ATurnedCameraGetsItsYaw) {
  for (const double yaw_deg : {90.0, -90.0, 180.0, 12.0}) {
    for (Trial trial : {Trial(), rover_without({"imu"}), rover_without({"wheels"})}) {
      trial.real("down").mount.rpy_deg[2] = yaw_deg;
      EXPECT_NEAR(std::remainder(cure_number(trial, "sensors.down.mount.rpy_deg", 2) - yaw_deg, 360), 0, 0.2);
    }
  }
}

TEST(CheckCamera, ATiltedOrRolledCameraGetsItsAngles) {
  for (const Vector3& rpy_deg : {Vector3{0, 80, 0}, {0, 98, 0}, {9, 50, 0}}) {
    Trial trial;
    trial.real("down").mount.rpy_deg = rpy_deg;
    if (rpy_deg[0] != 0) trial.described("down").mount.rpy_deg = {0, 50, 0};
    for (int axis = 0; axis < 3; ++axis) {
      EXPECT_NEAR(cure_number(trial, "sensors.down.mount.rpy_deg", axis), rpy_deg[axis], 0.6);
    }
  }
}

TEST(CheckCamera, AWrongHeightGetsTheRealOne) {
  for (const double height_m : {0.14, 0.2, 0.4, 28.0}) {
    for (Trial trial : {Trial(), rover_without({"imu"})}) {
      trial.described("down").mount.xyz_m[2] = height_m;
      EXPECT_NEAR(cure_number(trial, "sensors.down.mount.xyz_m", 2), 0.28, 0.004) << height_m;
    }
  }
}

TEST(CheckCamera, AForgottenOffsetFromThePivotIsFound) {
  Trial trial;
  trial.described("down").mount.xyz_m[0] = 0;
  EXPECT_NEAR(cure_number(trial, "sensors.down.mount.xyz_m", 0), 0.3, 0.011);
}

TEST(CheckCamera, ARangeInMillimetresOrFromAnotherHeightIsFound) {
  Trial trial;
  sim::SimulatedSensor range = sim::scenario_named("harsh").sensors.back();
  trial.scenario.sensors.insert(trial.scenario.sensors.begin(), range);
  trial.rig = described_rig(trial.scenario);
  EXPECT_EQ(trial.faults(), "");
  trial.described("height").mount.xyz_m[2] = 0;
  EXPECT_EQ(cure(trial), "sensors.height.mount.xyz_m=[0.3, 0.03, 0.25]");
  spoil_readings<RangeReading>(trial, "height", [](RangeReading& reading) { reading.range_m *= 1000; });
  EXPECT_EQ(cure(trial), "sensors.height.columns=");
}

TEST(CheckTime, AnOffsetIsBlamedOnTheOddSensorOut) {
  for (const char* name : {"down", "imu", "wheels"}) {
    for (const double delay_s : {0.2, -0.7, 5.0, -3600.0}) {
      Trial trial;
      delay(trial, name, delay_s);
      EXPECT_NEAR(cure_number(trial, "sensors." + std::string(name) + ".time_offset_s"), -delay_s, 0.006);
    }
  }
}

TEST(CheckTime, AnOffsetThatTheEstimatorLearnsIsOnlyANote) {
  Trial trial;
  delay(trial, "down", 0.03);
  const Findings findings = trial.findings();
  ASSERT_EQ(findings.size(), 1U);
  EXPECT_EQ(findings[0].severity, Severity::note);
  EXPECT_NEAR(std::stod(findings[0].value), -0.03, 0.004);
}

TEST(CheckTime, StampsInAnotherUnitAreFound) {
  for (const double ns_per_s : {1e6, 1e12, 1e15}) {
    Trial trial;
    trial.spoilt = "wheels";
    trial.spoil = [=](Sample& sample, double time_s) {
      sample.time_ns = std::llround(time_s * ns_per_s);
      return true;
    };
    EXPECT_EQ(cure(trial), "sensors.wheels.time_unit=") << ns_per_s;
  }
}

TEST(CheckTime, AGapIsGivenWithItsPlaceAndLength) {
  for (const char* name : {"down", "imu", "wheels"}) {
    Trial trial;
    trial.spoilt = name;
    trial.spoil = [](Sample&, double time_s) { return time_s < 8.001 || time_s > 9.999; };
    EXPECT_EQ(only_fault(trial).cause, "a gap of 2.00 s, 8.0 s after its first sample");
  }
}

TEST(CheckTime, AClockStepIsNamedAsSuchAndBlamesNoOtherSensor) {
  const std::vector<std::pair<double, std::string>> cases = {
      {-2, "back once"},
      {-1000, "back once"},
      {3, "forward by 3.0 s, 9.0 s after its first sample"},
      {1e6, "forward by 1000000.0 s, 9.0 s after its first sample"}};
  for (const char* name : {"imu", "wheels"}) {
    for (const auto& [step_s, words] : cases) {
      Trial trial;
      trial.spoilt = name;
      trial.spoil = [step_ns = std::llround(step_s * 1e9)](Sample& sample, double time_s) {
        if (time_s > 9.001) sample.time_ns += step_ns;
        return true;
      };
      EXPECT_EQ(trial.faults(),
                name + (": its clock steps " + words) + "; check sensors." + name + ".source\n");
    }
  }
}

TEST(CheckTime, ASensorThatDiesIsFound) {
  Trial trial;
  trial.spoilt = "imu";
  trial.spoil = [](Sample&, double time_s) { return time_s < 20.001; };
  EXPECT_EQ(only_fault(trial).cause, "it falls silent 6.8 s before the log ends");
}

}  // namespace
}  // namespace treadlight
