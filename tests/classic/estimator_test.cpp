// The `classic` estimator behind Odometer, on simulated sensors.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tools/sim/simulation.h"
#include "tools/sim/stock_sensors.h"
#include "treadlight/odometer.h"

namespace treadlight {
namespace {

constexpr double kDeg = M_PI / 180;

double yaw_of(const State& state) {
  const auto [x, y, z, w] = state.odom_from_body;
  return std::atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
}

class Classic : public testing::Test {
 protected:
  Classic() {
    scenario.drive = {DriveType::skid, 0.1, 0.5, 0.4, {}};
    // A start, a long straight, a bend, a spell of spinning wheels and a stop: 13 m.
    scenario.manoeuvres = {{3}, {14, 0.5}, {4, 0.5, 0.4}, {4, 0.5, 0, 0.2}, {7, 0.5}, {3}};
  }

  static sim::SimulatedSensor chip(const std::string& name, double y_m) {
    sim::SimulatedSensor made = sim::stock_sensor(name, SensorType::flow, 50, {{0.2, y_m, 0.2}, {}});
    made.described.flow.counts_per_rad = 2000;
    return made;
  }

  static sim::SimulatedSensor tactical_imu() {
    sim::SimulatedSensor made = sim::stock_imu(50);
    made.imu_errors = sim::kTacticalImu;
    made.described.imu.grade = ImuGrade::tactical;
    return made;
  }

  Rig rig() const {
    Rig made = sim::described_rig(scenario);
    made.estimator = EstimatorType::classic;
    return made;
  }

  std::vector<Sample> samples() const {
    std::vector<Sample> all;
    sim::simulate(scenario, 1, [&](const Sample& sample) { all.push_back(sample); });
    return all;
  }

  void run(const Rig& robot, const std::vector<Sample>& input) {
    Odometer odometer(robot);
    states.clear();
    for (const Sample& sample : input) {
      if (const auto state = odometer.push(sample)) states.push_back(*state);
    }
    learnt = odometer.summary().learnt;
  }
  void run() { run(rig(), samples()); }

  const State& at(double time_s) const {
    return *std::find_if(states.begin(), states.end() - 1,
                         [&](const State& state) { return state.time_ns - sim::kStartNs >= time_s * 1e9; });
  }
  sim::BodyPose true_end() const { return sim::Motion(scenario.manoeuvres, 0).pose_at(1e6); }
  double end_error_m() const {
    const Vector3 truth_m = true_end().position_m;
    return std::hypot(states.back().position_m[0] - truth_m[0], states.back().position_m[1] - truth_m[1]);
  }
  double end_error_deg() const {
    return std::abs(std::remainder(yaw_of(states.back()) - true_end().rpy_rad[2], 2 * M_PI)) / kDeg;
  }

  sim::Scenario scenario;
  std::vector<State> states;
  Learnt learnt;
};

TEST_F(Classic, EverySubsetOfSensorsGivesSmoothStatesAndKnowsWhenItIsLost) {
  const std::vector<sim::SimulatedSensor> all{sim::stock_imu(100), sim::stock_encoders(), chip("left", 0.5),
                                              chip("right", -0.5)};
  scenario.manoeuvres = {{2}, {3, 0.5}, {3, 0.5, 0.4}, {1}};
  for (unsigned subset = 1; subset < 16; ++subset) {
    SCOPED_TRACE(subset);
    scenario.sensors.clear();
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (subset >> i & 1) scenario.sensors.push_back(all[i]);
    }
    run();
    const bool imu_alone = subset == 1;
    EXPECT_EQ(at(4).status, imu_alone ? Status::lost : Status::ok);
    // Without a gyro, two chips that differ by 1.4 % are 2.4 degrees off after these 3 m.
    EXPECT_LT(end_error_deg(), subset & 1 ? 1 : 6);
    if (imu_alone) continue;
    EXPECT_LT(end_error_m(), 0.2);
    EXPECT_NEAR(at(4).velocity_m_s[0], 0.5, 0.05);
    for (std::size_t i = 1; i < states.size(); ++i) {
      const double interval_s = 1e-9 * (states[i].time_ns - states[i - 1].time_ns);
      ASSERT_LT(std::abs(states[i].position_m[0] - states[i - 1].position_m[0]), 0.012 + interval_s);
    }
  }
}

TEST_F(Classic, AChipTurnedInItsMountLearnsItsScaleFromTheWheelsAndIgnoresTheirSpin) {
  scenario.sensors = {sim::stock_imu(100), sim::stock_encoders(), chip("chip", 0)};
  scenario.sensors[2].mount_error_deg = {0, 0, 5};
  scenario.sensors[2].chip.surfaces = {{0, 1, 1.1}};
  run();
  // Only the first 3 s are 10 % long. Unlearnt it would be 1 m, and the wheels spin for 1.6 m.
  EXPECT_LT(end_error_m(), 0.4);
  EXPECT_GT(at(23).slip, 0.9);
  EXPECT_EQ(at(12).slip, 0);
  EXPECT_NEAR(learnt.at("sensors.chip.height_scale_fit_0").value, 1.1, 0.03);
}

TEST_F(Classic, TwoChipsFollowASlideThatOneTakesForSpeed) {
  scenario.manoeuvres = {{2}, {5, 0.4, 0, 1, 0.3}, {1}};
  scenario.sensors = {sim::stock_imu(100), chip("left", 0.2)};
  run();
  EXPECT_NEAR(states.back().position_m[0], 2.5, 0.08);
  EXPECT_NEAR(states.back().position_m[1], 0, 0.02);
  scenario.sensors.push_back(chip("right", -0.2));
  run();
  EXPECT_LT(end_error_m(), 0.06);
}

TEST_F(Classic, AParkedRobotStaysPutAndItsGyroBiasIsFound) {
  scenario.manoeuvres = {{2, 0.3}, {120}};
  scenario.sensors = {sim::stock_imu(100), sim::stock_encoders(), chip("chip", 0)};
  std::vector<Sample> input = samples();
  double mean_rad_s = 0;
  int count = 0;
  for (Sample& sample : input) {
    if (auto* imu = std::get_if<ImuReading>(&sample.reading))
      mean_rad_s += (imu->gyro.value_or(Vector3{})[2] - mean_rad_s) / ++count;
    // A chip that creeps by 1 mm/s.
    if (auto* flow = std::get_if<FlowReading>(&sample.reading)) flow->x_counts += 0.2;
  }
  run(rig(), input);
  EXPECT_NEAR(at(5).position_m[0], states.back().position_m[0], 1e-6);
  EXPECT_NEAR(yaw_of(at(5)), yaw_of(states.back()), 1e-5);
  EXPECT_NEAR(at(5).pose_covariance[35] / states.back().pose_covariance[35], 1, 1e-3);
  EXPECT_NEAR(learnt.at("sensors.imu.gyro_bias_z_rad_s").value, mean_rad_s, 5e-5);
}

TEST_F(Classic, ARampIsClimbedUnderEachPlanetsGravity) {
  sim::Manoeuvre tip{10, 0.2};
  tip.pitch_rad_s = -1.5 * kDeg;
  tip.blend_s = 5;
  scenario.manoeuvres = {{2}, tip, {60, 0.2}};
  scenario.sensors = {tactical_imu(), sim::stock_encoders()};
  for (const Planet planet : {Planet::earth, Planet::moon, Planet::mars}) {
    scenario.site.planet = planet;
    run();
    EXPECT_NEAR(states.back().position_m[2] / true_end().position_m[2], 1, 0.06);
  }
}

TEST_F(Classic, ThePlanetsSpinIsTakenOutOfTheHeading) {
  scenario.manoeuvres = {{900, 0.1}};
  scenario.sensors = {tactical_imu(), sim::stock_encoders(5)};
  scenario.sensors[0].rate_hz = 10;
  scenario.sensors[0].imu_errors = {0, 0, 0, 0, 0, 0};
  for (const auto& [planet, deg_per_h] :
       {std::pair{Planet::earth, 15.04}, {Planet::moon, 0.549}, {Planet::mars, 14.62}}) {
    scenario.site = {planet, -30};
    run();
    EXPECT_LT(end_error_deg(), 0.002 * deg_per_h);
    Rig unaware = rig();
    unaware.site.latitude_deg.reset();
    run(unaware, samples());
    EXPECT_NEAR(yaw_of(states.back()) / kDeg, -deg_per_h / 8, 0.002 * deg_per_h);
  }
}

TEST_F(Classic, AFineGyroFindsNorthThoughTheRobotSwaysAndACoarseOneClaimsNothing) {
  scenario.manoeuvres = {{1}};
  for (int i = 0; i < 60; ++i) {
    scenario.manoeuvres.push_back({2, 0, i % 2 == 0 ? 0.01 : -0.008});
    scenario.manoeuvres.back().pitch_rad_s = i % 3 == 0 ? 0.004 : -0.001;
  }
  scenario.sensors = {tactical_imu()};
  scenario.sensors[0].imu_errors = {0, 5e-8, 0, 1e-6, 1e-3, 1e-4};
  for (const auto& [site, heading_deg] :
       {std::pair{Site{Planet::earth, 52}, 200.0}, {Site{Planet::mars, -20}, 75.0}}) {
    scenario.site = site;
    scenario.start_heading_deg = heading_deg;
    run();
    EXPECT_NEAR(learnt.at("start_heading_deg").value, heading_deg, 0.5);
    EXPECT_LT(learnt.at("start_heading_deg").sigma, 2);
  }
  scenario.sensors = {sim::stock_imu(50)};
  run();
  EXPECT_EQ(learnt.count("start_heading_deg"), 0U);
}

TEST_F(Classic, AnOutsideAttitudeGivesHeadingAndSlope) {
  scenario.manoeuvres = {{1}, {4, 0.5, 0, 1, 0, 0.3}, {2, 0.5}, {6, 0.5}, {1}};
  scenario.manoeuvres[2].pitch_rad_s = -0.1;
  scenario.sensors = {sim::stock_encoders()};
  Rig robot = rig();
  robot.sensors.push_back(sim::stock_sensor("ins", SensorType::attitude, 50).described);
  const sim::Motion motion(scenario.manoeuvres, 0);
  std::vector<Sample> input;
  for (const Sample& sample : samples()) {
    const Vector3 rpy_rad = motion.pose_at(1e-9 * (sample.time_ns - sim::kStartNs)).rpy_rad;
    const double half_pitch = rpy_rad[1] / 2;
    const double half_yaw = (rpy_rad[2] + 2.5) / 2;  // its world has another heading
    const Quaternion attitude{
        -std::sin(half_yaw) * std::sin(half_pitch), std::cos(half_yaw) * std::sin(half_pitch),
        std::sin(half_yaw) * std::cos(half_pitch), std::cos(half_yaw) * std::cos(half_pitch)};
    input.insert(input.end(), {sample, {1, sample.time_ns, AttitudeReading{attitude}}});
  }
  run(robot, input);
  EXPECT_LT(end_error_deg(), 0.01);
  EXPECT_LT(end_error_m(), 0.03);
  EXPECT_NEAR(states.back().position_m[2], true_end().position_m[2], 0.01);
}

TEST_F(Classic, ASensorThatArrivesLateChangesNothingInTheEnd) {
  scenario.sensors = {sim::stock_imu(100), sim::stock_encoders()};
  std::vector<Sample> input = samples();
  run(rig(), input);
  const State in_order = states.back();
  const auto arrival_ns = [](const Sample& sample) {
    return sample.time_ns + (sample.sensor == 0 ? 250'000'000 : 0);
  };
  std::stable_sort(input.begin(), input.end(),
                   [&](const Sample& a, const Sample& b) { return arrival_ns(a) < arrival_ns(b); });
  run(rig(), input);
  EXPECT_NEAR(states.back().position_m[0], in_order.position_m[0], 1e-6);
  EXPECT_NEAR(states.back().position_m[1], in_order.position_m[1], 1e-6);
}

TEST_F(Classic, TheWheelsTakeOverFromSensorsThatDie) {
  scenario.manoeuvres = {{2}, {12, 0.5, 0.2}, {1}};
  scenario.sensors = {sim::stock_encoders(), sim::stock_imu(100), chip("chip", 0)};
  std::vector<Sample> input = samples();
  const auto is_dead = [](const Sample& sample) {
    return sample.sensor > 0 && sample.time_ns > sim::kStartNs + 6e9;
  };
  input.erase(std::remove_if(input.begin(), input.end(), is_dead), input.end());
  run(rig(), input);
  EXPECT_EQ(at(10).status, Status::degraded);
  EXPECT_LT(end_error_m(), 0.15);
}

TEST_F(Classic, BadSamplesAndASilenceOfEverySensorCostLittle) {
  scenario.manoeuvres = {{2}, {20, 0.5}, {1}};
  scenario.sensors = {sim::stock_imu(100), sim::stock_encoders(), chip("chip", 0)};
  sim::Random random(1, 0);
  std::vector<Sample> input;
  for (Sample sample : samples()) {
    const double time_s = 1e-9 * (sample.time_ns - sim::kStartNs);
    if (time_s > 8 && time_s < 9.5) continue;
    if (time_s > 15) sample.time_ns -= 3'600'000'000'000;
    const double bad = random.uniform() < 0.5 ? NAN : 1e30;
    if (random.uniform() < 0.01) {
      if (auto* imu = std::get_if<ImuReading>(&sample.reading)) imu->gyro = Vector3{0, 0, bad};
      if (auto* wheels = std::get_if<WheelReading>(&sample.reading)) wheels->values[1] = bad;
      if (auto* flow = std::get_if<FlowReading>(&sample.reading)) flow->x_counts = bad;
    }
    input.push_back(sample);
    if (random.uniform() < 0.01) input.push_back(sample);
  }
  run(rig(), input);
  for (const State& state : states) {
    for (const double value : state.pose_covariance) ASSERT_TRUE(std::isfinite(value));
  }
  EXPECT_LT(end_error_m(), 0.4);
  EXPECT_LT(end_error_deg(), 1);
}

TEST_F(Classic, AnOdometrySensorIsReadThroughItsMount) {
  Rig robot = rig();
  robot.drive = {};
  robot.sensors = {sim::stock_sensor("twist", SensorType::odometry, 50, {{0.5, 0, 0}, {0, 0, 90}}).described};
  std::vector<Sample> input;
  // 1 m/s on a circle of 2 m.
  for (int i = 0; i <= 100; ++i)
    input.push_back({0, sim::kStartNs + i * 20'000'000LL, OdometryReading{0.25, -1, 0.5}});
  run(robot, input);
  EXPECT_NEAR(states.back().position_m[0], 2 * std::sin(1), 0.002);
  EXPECT_NEAR(states.back().position_m[1], 2 - 2 * std::cos(1), 0.002);
}

TEST_F(Classic, TheStrayingAngleShortensOnlyTheSidewaysTravel) {
  scenario.drive.type = DriveType::mecanum;
  scenario.manoeuvres = {{4, 0.25, 0, 1, 0, 0, 0.5}, {1}};
  scenario.sensors = {sim::stock_encoders()};
  scenario.learnt["sensors.wheels.straying_angle_deg"] = {40, 1};
  run();
  EXPECT_NEAR(states.back().position_m[0], 1, 0.02);
  EXPECT_NEAR(states.back().position_m[1], 2 * std::tan(40 * kDeg), 0.02);
  scenario.learnt["sensors.wheels.straying_angle_deg"] = {90, 1};
  EXPECT_THROW(run(), Error);
}

}  // namespace
}  // namespace treadlight
