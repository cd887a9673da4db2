// The filter's behaviour on simulated drives, through the Odometer.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>

#include "tests/fusion/simulated_drive.h"

namespace treadlight::simulated {
namespace {

constexpr double kDegPerRad = 57.29577951308232;

Scenario driving(std::vector<Leg> legs, DriveType drive = DriveType::differential) {
  Scenario scenario;
  scenario.drive = drive;
  scenario.legs = std::move(legs);
  return scenario;
}

/// The sensors that `letters` names: imu, wheels, odometry, camera; `h` for a horizon, `s` to split the IMU.
Scenario with_sensors(Scenario scenario, const std::string& letters) {
  const auto has = [&](char letter) { return letters.find(letter) != std::string::npos; };
  scenario.imu_hz = has('i') ? 100 : 0;
  scenario.wheels_hz = has('w') ? 50 : 0;
  scenario.odometry_hz = has('o') ? 50 : 0;
  scenario.camera_hz = has('c') || has('h') ? 20 : 0;
  scenario.role = has('h') ? CameraRole::horizon : CameraRole::ground;
  scenario.split_imu = has('s');
  return scenario;
}

/// The share of the states in a span for which `holds` is true.
template <class Predicate>
double share(const Replay& run, const Span& span, Predicate holds) {
  double all = 0;
  double some = 0;
  for (const State& state : run.states) {
    if (!span.holds(seconds_of(state.time_ns))) continue;
    ++all;
    if (holds(state)) ++some;
  }
  return some / all;
}

double slipping(const Replay& run, const Span& span) {
  return share(run, span, [](const State& state) { return state.slip > 0.5; });
}

double with_status(const Replay& run, const Span& span, Status status) {
  return share(run, span, [status](const State& state) { return state.status == status; });
}

double distance_m(const State& a, const State& b) {
  return std::hypot(a.position_m[0] - b.position_m[0], a.position_m[1] - b.position_m[1],
                    a.position_m[2] - b.position_m[2]);
}

TEST(Subsets, AnySensorsThatMeasureTravelFollowThePath) {
  for (const char* letters : {"w", "o", "c", "iw", "io", "ic", "wc", "wh", "iwh", "iwc", "iswc", "iwoc"}) {
    Scenario scenario = with_sensors(driving(winding_legs(8)), letters);
    scenario.wheel_creep = 0;
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.03) << letters;  // of 5.8 m
    EXPECT_LT(end_error_deg(log, run), 0.3) << letters;
    EXPECT_EQ(with_status(run, {0, 9}, Status::ok), 1) << letters;
  }
}

TEST(Subsets, WheelsAloneGiveDeadReckoningOnEveryDrive) {
  for (const DriveType drive :
       {DriveType::differential, DriveType::skid, DriveType::tracked, DriveType::ackermann,
        DriveType::tricycle, DriveType::mecanum, DriveType::omni}) {
    Scenario scenario = with_sensors(driving(winding_legs(8), drive), "w");
    if (drive == DriveType::mecanum || drive == DriveType::omni) scenario.legs[2].left_m_s = 0.4;
    scenario.wheel_creep = 0;
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.003) << static_cast<int>(drive);
    EXPECT_LT(end_error_deg(log, run), 0.05) << static_cast<int>(drive);
  }
}

TEST(Subsets, ALoneCameraAtOneFrameASecondHasItsLastFrameInTheLastState) {
  Scenario scenario = with_sensors(
      driving({{2, 0.12}, {1, 0.26, 0.1}, {2, 0.15, -0.1, 0.3}, {1.1, 0.26}}, DriveType::free), "c");
  scenario.camera_hz = 1;
  const Log log = simulate(scenario);
  EXPECT_LT(end_error_m(log, replay(log)), 0.005);
}

TEST(Subsets, ALogMayBeginAtSpeed) {
  for (const char* letters : {"c", "w", "ic", "iw"}) {
    Scenario scenario = with_sensors(driving({{2, 8}, {3, 6, 0, 0.3}}, DriveType::ackermann), letters);
    scenario.wheel_creep = 0;
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.35) << letters;  // of 34 m
    EXPECT_NEAR(run.at(1).velocity_m_s[0], 8, 0.1) << letters;
  }
}

TEST(Subsets, ALoneImuKeepsItsTiltAndSaysThatItIsLost) {
  Scenario scenario = with_sensors(driving(winding_legs(24), DriveType::free), "i");
  scenario.legs[0].seconds = 3;
  scenario.flaws.gyro_bias_rad_s = {0.01, -0.01, 0.01};
  const Replay run = replay(simulate(scenario));
  const Quaternion& attitude = run.states.back().odom_from_body;
  EXPECT_LT(2 * std::hypot(attitude.x, attitude.y) * kDegPerRad, 1.5);
  EXPECT_EQ(with_status(run, {0, 27}, Status::lost), 1);
}

TEST(Slip, GroundSensorsOutvoteWheelsInAStallAPartialSlipAndASlide) {
  for (const char* letters : {"iwc", "wc", "ioc"}) {
    const Log log = simulate(with_sensors(driving(eventful_legs(DriveType::skid), DriveType::skid), letters));
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.025) << letters;  // the wheels are out by 0.8 m
    EXPECT_EQ(slipping(run, {4.4, 5.2}), 1) << letters;
    EXPECT_GT(slipping(run, {7.1, 7.7}), 0.9) << letters;
    EXPECT_GT(slipping(run, {9.4, 10}), 0.9) << letters;
    EXPECT_EQ(slipping(run, {0, 3.9}), 0) << letters;
    EXPECT_EQ(slipping(run, {8.4, 8.9}), 0) << letters;
  }
}

TEST(Slip, AnImuAloneCatchesAShortStall) {
  const Log log = simulate(with_sensors(driving({{2}, {2, 0.6}, {1.2, 0, 0, 0, 0.6}, {2, 0.6}, {1}}), "iw"));
  const Replay run = replay(log);
  EXPECT_GT(slipping(run, {4.4, 5.2}), 0.9);
  EXPECT_LT(end_error_m(log, run), 0.1);  // the wheels are out by 0.72 m
}

TEST(Slip, NeverLeaksIntoTheCalibration) {
  Scenario scenario = driving({{1}, {4, 0.8}, {20, 0, 0, 0, 0.5}, {8, 0.45, 0, 0, 0.15}, {3, 0.4, 0.2}, {1}});
  scenario.flaws.wheel_scale = 0.98;
  scenario.wheel_creep = 0;
  const Replay run = replay(simulate(scenario));
  EXPECT_NEAR(run.learnt("sensors.wheels.scale"), 0.98, 0.005);
  EXPECT_NEAR(run.learnt("sensors.camera.mount_error_z_deg"), 0, 0.15);
}

TEST(Slip, WheelsGetBackInAndCarryOnThroughABlackout) {
  for (const char* letters : {"iwc", "wc"}) {
    Scenario scenario = with_sensors(driving({{1}, {4, 0.8}, {2, 0, 0, 0, 0.5}, {6, 0.7}}), letters);
    scenario.flaws.wheel_scale = 0.96;
    scenario.wheel_creep = 0;
    scenario.blackout = {8, 12};
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.04) << letters;  // nominal wheels would lose 0.11 m
    EXPECT_EQ(with_status(run, {8.5, 12}, Status::degraded), 1) << letters;
    EXPECT_EQ(with_status(run, {12.3, 13}, Status::ok), 1) << letters;
  }
}

TEST(Slip, WheelsOfTheWrongSizeGetBackInAtLast) {
  Scenario scenario = driving(winding_legs(32));
  scenario.flaws.wheel_scale = 1.12;
  const Replay run = replay(simulate(scenario));
  EXPECT_NEAR(run.learnt("sensors.wheels.scale"), 1.12, 0.01);
  EXPECT_LT(slipping(run, {25, 33}), 0.02);
}

TEST(Slip, AHorizonCorrectsWheelsThatTurnTooMuch) {
  Scenario scenario = with_sensors(driving(winding_legs(24)), "wh");
  scenario.flaws.turn_gain = 1 / 1.35;
  const Log log = simulate(scenario);
  const Replay run = replay(log);
  EXPECT_LT(end_error_deg(log, run), 1);  // each turn puts the wheels out by 25 degrees
  EXPECT_NEAR(run.learnt("sensors.wheels.track_m"), 0.675, 0.02);
}

TEST(Gate, WheelsAndImuOutvoteACameraThatFollowsAPasserBy) {
  for (const double speed_m_s : {0.0, 0.6}) {
    Scenario scenario = driving({{1}, {2, 0.6}, {4, speed_m_s}, {2, 0.6}});
    scenario.passer_by = {5, 6};
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.03);  // the camera is out by 0.4 m
    EXPECT_NEAR(run.summary.sensors[2].dropped.at("outvoted by the other sensors"), 20, 2);
    EXPECT_EQ(with_status(run, {6.3, 9}, Status::ok), 1);
  }
}

TEST(Gate, ACameraThatWasShutOutGetsBackIn) {
  Log log = simulate(with_sensors(driving({{1}, {11, 0.5}}, DriveType::free), "ic"));
  // A knock that saturates the accelerometer leaves the filter sure of a wrong velocity.
  for (Sample& sample : log.samples) {
    auto* imu = std::get_if<ImuReading>(&sample.reading);
    if (imu != nullptr && imu->accel && Span{4, 4.1}.holds(seconds_of(sample.time_ns))) (*imu->accel)[0] += 8;
  }
  const Replay run = replay(log);
  EXPECT_EQ(with_status(run, {7, 12}, Status::ok), 1);
  EXPECT_NEAR(run.states.back().velocity_m_s[1], 0, 0.02);
}

Scenario flawed_skid_steer(double seconds) {
  Scenario scenario = driving(winding_legs(seconds), DriveType::skid);
  scenario.flaws.gyro_scale = {1, 1, 1.012};
  scenario.flaws.gyro_bias_rad_s = {0.005, -0.008, 0.01};
  scenario.flaws.wheel_scale = 0.96;
  scenario.flaws.turn_gain = 1 / 1.5;
  scenario.flaws.slide_m_rad = 0.08;
  scenario.wheel_creep = 0.3;
  scenario.flaws.mount_error_rad = {0.01, -0.01, 1 / kDegPerRad};
  scenario.flaws.camera_late_s = 0.025;
  return scenario;
}

TEST(Learning, FindsTheCalibrationWhileDriving) {
  const Replay run = replay(simulate(flawed_skid_steer(48)));
  EXPECT_NEAR(run.learnt("sensors.imu.gyro_scale_z"), 1.012, 0.001);
  EXPECT_NEAR(run.learnt("sensors.imu.gyro_bias_z_rad_s"), 0.01, 3e-4);
  EXPECT_NEAR(run.learnt("sensors.wheels.scale"), 0.96, 0.006);
  EXPECT_NEAR(run.learnt("sensors.wheels.track_m"), 0.75, 0.05);
  EXPECT_NEAR(run.learnt("drive.slide_m_rad"), 0.08, 0.01);
  EXPECT_NEAR(run.learnt("sensors.camera.mount_error_z_deg"), 1, 0.2);
  EXPECT_NEAR(run.learnt("sensors.camera.mount_error_y_deg"), -0.573, 0.3);
  EXPECT_NEAR(run.learnt("sensors.camera.time_offset_s"), 0.025, 0.001);
}

TEST(Learning, AnImuThatLagsTheCameraDoesNotDelayThePose) {
  Log log = simulate(with_sensors(driving(winding_legs(16)), "ic"));
  for (Sample& sample : log.samples) sample.time_ns += sample.sensor == 0 ? 40'000'000 : 0;
  std::stable_sort(log.samples.begin(), log.samples.end(),
                   [](const Sample& a, const Sample& b) { return a.time_ns < b.time_ns; });
  const Replay run = replay(log);
  EXPECT_NEAR(run.learnt("sensors.camera.time_offset_s"), -0.04, 0.006);
  const State& turning = run.at(15.7);
  EXPECT_NEAR(planar_error(turning, log.truth_at(turning.time_ns))[2], 0, 0.008);  // the lag is worth 0.032
}

TEST(Learning, LeavesAloneWhatTheMotionDoesNotShow) {
  Scenario straight = flawed_skid_steer(0);
  straight.legs = {{1}, {10, 0.8}};
  const Replay run = replay(simulate(straight));
  EXPECT_EQ(run.learnt("sensors.wheels.track_m"), 0.5);
  EXPECT_EQ(run.learnt("sensors.imu.gyro_scale_z"), 1);
  EXPECT_EQ(run.learnt("drive.slide_m_rad"), 0);

  const Replay wheels = replay(simulate(with_sensors(flawed_skid_steer(8), "w")));
  EXPECT_EQ(wheels.learnt("sensors.wheels.scale"), 1);
  EXPECT_EQ(wheels.learnt("sensors.wheels.track_m"), 0.5);
}

TEST(Learning, ALongSteadyTurnDoesNotTradeTheGyrosScaleForItsBias) {
  Log log = simulate(with_sensors(driving({{300, 1, 0, 1.5}}, DriveType::free), "ic"));
  std::mt19937 random(1);
  std::normal_distribution<double> noise_rad_s(0, 0.02);
  for (Sample& sample : log.samples) {
    auto* imu = std::get_if<ImuReading>(&sample.reading);
    if (imu != nullptr && imu->gyro) (*imu->gyro)[2] += noise_rad_s(random);
  }
  const Replay run = replay(log);
  EXPECT_NEAR(run.learnt("sensors.imu.gyro_scale_z"), 1, 0.01);
  EXPECT_NEAR(run.learnt("sensors.imu.gyro_bias_z_rad_s"), 0, 0.015);
}

TEST(Learning, FollowsTheStrayingAngleOntoANewFloor) {
  for (const auto& [seconds, expected_deg] : {std::pair(9.0, 43.0), std::pair(14.0, 41.0)}) {
    Scenario scenario =
        with_sensors(driving({{1}, {2, 0.4}, {seconds - 3, 0, 0.4}}, DriveType::mecanum), "wc");
    scenario.flaws.side_gain = [](double time_s) { return std::tan((time_s < 9 ? 43 : 41) / kDegPerRad); };
    scenario.wheel_creep = 0.3;
    EXPECT_NEAR(replay(simulate(scenario)).learnt("sensors.wheels.straying_angle_deg"), expected_deg, 0.4);
  }
}

TEST(Learning, ALaterRunStartsFromWhatWasLearnt) {
  OdometerOptions options;
  options.learnt = replay(simulate(flawed_skid_steer(32))).summary.learnt;
  Scenario later = with_sensors(flawed_skid_steer(8), "iw");
  later.seed = 2;
  const Log log = simulate(later);
  EXPECT_LT(end_error_m(log, replay(log, options)), end_error_m(log, replay(log)) / 3);
  options.learnt["sensors.wheels.scale"].value = -3;
  EXPECT_THROW(replay(log, options), Error);
}

TEST(Parking, TenMinutesMoveThePoseByLessThanAMillimetreAndAHundredthOfADegree) {
  for (const char* letters : {"iwc", "iw", "ic", "c", "w"}) {
    Scenario scenario = with_sensors(driving({{1}, {3, 0.6, 0, 0.4}, {601}, {2, 0.5}, {1}}), letters);
    scenario.flaws = typical_flaws(scenario.drive, 3);
    const Log log = simulate(scenario);
    const Replay run = replay(log);
    const State& parked = run.at(5);
    const auto has_moved = [&](const State& state) {
      return distance_m(state, parked) > 1e-3 ||
             std::abs(yaw_of(state.odom_from_body) - yaw_of(parked.odom_from_body)) * kDegPerRad > 0.01;
    };
    EXPECT_EQ(share(run, {5, 605}, has_moved), 0) << letters;
    EXPECT_NEAR(run.at(605).pose_covariance[0] / parked.pose_covariance[0], 1, 0.2) << letters;
    EXPECT_NEAR(distance_m(run.states.back(), parked), 1, 0.05) << letters;
  }
}

TEST(Parking, ACrawlIsNotTakenForRest) {
  for (const char* letters : {"iwc", "ic", "c", "iw"}) {
    const Log log = simulate(with_sensors(driving({{2}, {40, 0.002, 0, 0.001}, {2}}), letters));
    const Replay run = replay(log);
    EXPECT_LT(end_error_m(log, run), 0.004) << letters;  // of 0.08 m
    // Of 2.3 degrees. Two seconds at rest leave the gyro's bias worth 0.3.
    EXPECT_LT(end_error_deg(log, run), 1) << letters;
  }
}

TEST(Continuity, ALateCorrectionIsBlendedIn) {
  // The camera keeps its key frame through a silence in which the wheels spin.
  Log log = simulate(with_sensors(driving({{1}, {1, 0.3}, {1}, {1, 0, 0, 0, 0.3}, {0.5}, {4, 0.3}}), "wc"));
  silence(log, "camera", {2.9, 4.8});
  const Replay run = replay(log);
  EXPECT_GT(planar_error(run.at(4.7), log.truth_at(run.at(4.7).time_ns))[0], 0.25);
  EXPECT_LT(end_error_m(log, run), 0.02);
  for (std::size_t i = 1; i < run.states.size(); ++i) {
    const double interval_s = seconds_of(run.states[i].time_ns) - seconds_of(run.states[i - 1].time_ns);
    ASSERT_LT(distance_m(run.states[i], run.states[i - 1]) / interval_s, 2.5)
        << seconds_of(run.states[i].time_ns);
  }
}

TEST(Continuity, LearningDoesNotMoveThePathThatIsBehind) {
  // The camera comes late and finds that the wheels have been 4 % short for 40 m.
  Scenario scenario = driving({{1}, {46, 1}});
  scenario.flaws.wheel_scale = 1.04;
  Log log = simulate(scenario);
  silence(log, "camera", {0, 41});
  const Replay run = replay(log);
  EXPECT_NEAR(run.learnt("sensors.wheels.scale"), 1.04, 0.01);
  EXPECT_NEAR(distance_m(run.at(46), run.at(41)), 5, 0.12);
  EXPECT_LT(nees(run.at(46), log.truth_at(run.at(46).time_ns))[0], 12);
}

TEST(Status, SaysDegradedWhileASensorIsSilentAndLostWhileNothingMeasuresTravel) {
  Log log = simulate(driving(winding_legs(16)));
  silence(log, "imu", {3, 6});
  silence(log, "wheels", {8, 12});
  silence(log, "camera", {10, 12});
  const Replay run = replay(log);
  EXPECT_EQ(with_status(run, {0, 3}, Status::ok), 1);
  EXPECT_EQ(with_status(run, {4, 6}, Status::degraded), 1);
  EXPECT_EQ(with_status(run, {6.5, 8}, Status::ok), 1);
  EXPECT_EQ(with_status(run, {9, 10}, Status::degraded), 1);
  EXPECT_EQ(with_status(run, {10.5, 12}, Status::lost), 1);
  EXPECT_EQ(with_status(run, {13, 17}, Status::ok), 1);
  EXPECT_LT(end_error_m(log, run), 0.08);
}

TEST(Status, ASecondCameraCoversForTheFirst) {
  Scenario scenario = with_sensors(driving(winding_legs(8), DriveType::free), "c");
  scenario.second_camera_hz = 25;
  scenario.blackout = {3, 6};
  const Log log = simulate(scenario);
  const Replay run = replay(log);
  EXPECT_EQ(with_status(run, {3.5, 6}, Status::degraded), 1);
  EXPECT_LT(end_error_m(log, run), 0.03);
}

TEST(SideCamera, LateAndWrongVotesCostLessThanTheyWouldAddUpTo) {
  Scenario scenario = with_sensors(
      driving({{2}, {10, 0.2}, {3, 0, 0, 0.5}, {10, 0.2}, {3}, {5, -0.2}, {2}}, DriveType::tracked), "i");
  scenario.camera_hz = 10;
  scenario.role = CameraRole::side;
  const Log log = simulate(scenario);
  const Replay run = replay(log);
  EXPECT_LT(end_error_m(log, run), 0.06);  // the wrong votes add up to 0.1 m
  EXPECT_NEAR(run.at(8).velocity_m_s[0], 0.2, 0.01);
  for (const State& state : run.states) ASSERT_EQ(state.status, Status::ok) << seconds_of(state.time_ns);
}

TEST(SideCamera, OutvotesWheelsThatSpin) {
  Scenario scenario =
      with_sensors(driving({{2}, {5, 0.2}, {10, 0, 0, 0, 0.2}, {5, 0.2}, {1}}, DriveType::tracked), "iw");
  scenario.camera_hz = 10;
  scenario.role = CameraRole::side;
  const Log log = simulate(scenario);
  const Replay run = replay(log);
  EXPECT_LT(end_error_m(log, run), 0.4);  // the wheels gain 2 m
  EXPECT_GT(run.at(14).slip, 0.5);
}

}  // namespace
}  // namespace treadlight::simulated
