// Simulated logs through the real program, against their truth.

#include <cmath>

#include "tests/cli/program.h"
#include "tools/sim/simulation.h"
#include "tools/sim/write_log.h"

namespace treadlight {
namespace {

using testing::HasSubstr;
using testing::Not;

struct Score {
  double worst_error_m = 0;
  double end_heading_deg = 0;
  double worst_heading_deg = 0;
  double wheels_error_m = 0;  ///< the travel that the wheels claim and the body did not make
  double slip_missed = 0;     ///< share of the time with clear slip that was not flagged
  double slip_false = 0;      ///< share of the time with firm grip that was
  int lost_rows = 0;
};

class System : public Program {
 protected:
  void simulate(const std::string& name, const std::vector<sim::Manoeuvre>& manoeuvres) {
    scenario = sim::scenario_named(name);
    scenario.manoeuvres = manoeuvres;
    sim::write_log(scenario, 1, folder.path("log"));
  }

  Outcome replay() const { return call({"run", "log", "--rig", "log/rig.yaml", "--out", "out"}); }

  Outcome check(const std::string& setting) const {
    return call({"check", "log", "--rig", "log/rig.yaml", "--set", setting});
  }

  Score score() const {
    const sim::Motion motion(scenario.manoeuvres, scenario.rocking_rad);
    const std::vector<Words> rows = table_of(folder.read("out/odometry.csv"), ',');
    Score found;
    int slipping = 0;
    int gripping = 0;
    double last_s = 0;
    for (std::size_t index = 1; index < rows.size(); ++index) {
      const auto number = [&](int column) { return std::stod(rows[index].at(column)); };
      const double time_s = number(0) - sim::kStartNs * 1e-9;
      const sim::BodyPose truth = motion.pose_at(time_s);
      const double error_m = std::hypot(number(1) - truth.position_m[0], number(2) - truth.position_m[1]);
      found.worst_error_m = std::max(found.worst_error_m, error_m);
      const double heading_rad = std::remainder(number(6) - truth.rpy_rad[2], 2 * M_PI);
      found.end_heading_deg = std::abs(heading_rad) * 180 / M_PI;
      found.worst_heading_deg = std::max(found.worst_heading_deg, found.end_heading_deg);
      found.wheels_error_m += motion.slip_m_s(time_s) * (time_s - last_s);
      last_s = time_s;
      // A flag may trail the slip by a few frames.
      const double slip_m_s = motion.slip_m_s(time_s);
      const double earlier_m_s = motion.slip_m_s(time_s - 0.3);
      const bool flagged = number(17) > 0.5;
      if (std::min(slip_m_s, earlier_m_s) > 0.1)
        found.slip_missed += (!flagged - found.slip_missed) / ++slipping;
      if (std::max(slip_m_s, earlier_m_s) == 0) found.slip_false += (flagged - found.slip_false) / ++gripping;
      found.lost_rows += rows[index].back() == "lost";
    }
    EXPECT_NEAR(last_s, motion.duration_s(), 0.1);
    EXPECT_GT(slipping, 0);
    return found;
  }

  sim::Scenario scenario;
};

TEST_F(System, TheDemoBeatsWheelsAloneFiftyfoldAndFlagsItsSlip) {
  const Outcome outcome = call({"demo", "--out", "out"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, HasSubstr("out/report.html"));
  EXPECT_THAT(folder.read("out/report.html"), HasSubstr("Wheels alone ended"));
  scenario = sim::scenario_named("rover");
  const Score found = score();
  EXPECT_LT(found.worst_error_m, found.wheels_error_m / 50);
  EXPECT_LT(found.worst_heading_deg, 0.5);
  EXPECT_LT(found.slip_missed, 0.05);
  EXPECT_LT(found.slip_false, 0.02);
}

TEST_F(System, TwoHarshCamerasCarryTheRoverThroughAStallAndWheelsThroughABlackout) {
  scenario = sim::scenario_named("harsh");
  scenario.manoeuvres = {{0.6}, {1.4, 0.6}, {1.2, 0.6, 0, 0.1}, {2, 0.6, 0.6}};
  scenario.sensors[0].exposure = {{1, 1.5}, {2.4, 0.7}, {4, 0}, {4.6, 1}};
  sim::write_log(scenario, 1, folder.path("log"));
  const Outcome outcome = replay();
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, testing::ContainsRegex("front +[45][0-9] used"));  // of 53
  EXPECT_THAT(outcome.out, testing::ContainsRegex("down +(8|9)[0-9] used"));  // of 105, 12 of them black
  const Score found = score();
  EXPECT_LT(found.worst_error_m, found.wheels_error_m / 10);
  EXPECT_LT(found.worst_heading_deg, 1);
  EXPECT_LT(found.slip_missed, 0.1);
  EXPECT_EQ(found.lost_rows, 0);
}

TEST_F(System, AForwardCameraHoldsTheHeadingWhenTheTruckSkids) {
  simulate("road", {{0.2}, {1.8, 3}, {1.6, 3, 0.4, 1, -0.2, -0.2}, {0.6, 3}});  // the wheels miss 18 degrees
  ASSERT_EQ(replay().status, 0);
  const Score found = score();
  EXPECT_LT(found.end_heading_deg, 0.5);
  EXPECT_LT(found.worst_heading_deg, 1.15);  // what the wheels can miss between two frames
  EXPECT_LT(found.worst_error_m, 0.3);       // 3 % of the path
}

TEST_F(System, ATiltedCameraOverIdenticalTilesCorrectsMecanumSlip) {
  simulate("mecanum", {{0.3}, {1.2, 0.5}, {1.5, 0, 0, 0.6, 0, 0, 0.5}, {1, 0.4, 0.5}});
  ASSERT_EQ(replay().status, 0);
  const Score found = score();
  EXPECT_LT(found.worst_error_m, found.wheels_error_m / 10);
  EXPECT_LT(found.worst_heading_deg, 0.5);
}

TEST_F(System, ASeedGivesTheSameBytesAgainAndAnotherSeedOthers) {
  scenario = sim::scenario_named("rover");
  scenario.manoeuvres = {{0.5, 0.5}};
  const auto everything = [&](std::uint64_t seed) {
    sim::write_log(scenario, seed, folder.path("log"));
    EXPECT_EQ(replay().status, 0);
    std::string report = folder.read("out/report.html");
    const std::size_t timing = report.find("<section id=\"timing\"");
    report.erase(timing, report.find('\n', timing) - timing);
    return std::vector{files_in("log/frames/down").rbegin()->second, folder.read("log/imu.csv"),
                       folder.read("log/wheels.csv"), folder.read("out/odometry.csv"), report};
  };
  const auto first = everything(5);
  const auto other = everything(6);
  EXPECT_TRUE(everything(5) == first);
  for (std::size_t file = 0; file < first.size(); ++file) EXPECT_TRUE(first[file] != other[file]) << file;
}

TEST_F(System, ASimulatedLogReplacesAnEarlierOneButNoOtherFiles) {
  simulate("rover", {{0.2}});
  simulate("rover", {{0.1}});
  EXPECT_EQ(files_in("log/frames/down").size(), 3U);

  folder.write("real/frames/0.png", "precious");
  const Outcome outcome = call({"sim", "rover", "--out", "real"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("real: holds files that are no simulated log"));
  EXPECT_EQ(folder.read("real/frames/0.png"), "precious");
}

TEST_F(System, SimRefusesAnUnknownScenarioOrAFileForItsFolder) {
  const Outcome unknown = call({"sim", "moon", "--out", "log"});
  EXPECT_EQ(unknown.status, 2);
  EXPECT_THAT(unknown.err, HasSubstr("rover, road, harsh, mecanum, lunar-rover"));
  folder.write("file", "kept");
  EXPECT_EQ(call({"sim", "rover", "--out", "file"}).status, 2);
  EXPECT_EQ(folder.read("file"), "kept");
}

TEST_F(System, CheckFindsASpoiltRigAndItsOwnCureClearsIt) {
  simulate("rover", {{0.5}, {3.2, 0.4}, {2.6, 0.3, 0.6}, {0.5}});
  for (const char* spoilt :
       {"sensors.down.mount.rpy_deg=[0, 78, 90]", "sensors.down.mount.xyz_m=[0.3, 0, 0.4]",
        "sensors.wheels.columns={left: right, right: left}"}) {
    const Outcome outcome = check(spoilt);
    ASSERT_EQ(outcome.status, 1) << spoilt << '\n' << outcome.out << outcome.err;
    EXPECT_THAT(outcome.out, HasSubstr("1 fault found"));
    const std::size_t key = outcome.out.find("; set ") + 6;
    std::string cure = outcome.out.substr(key, outcome.out.find('\n', key) - key);
    cure.replace(cure.find(" to "), 4, "=");
    EXPECT_EQ(cure.substr(0, cure.find('=')), std::string(spoilt).substr(0, cure.find('=')));
    const Outcome cured = check(cure);
    EXPECT_EQ(cured.status, 0) << cured.err;
    EXPECT_THAT(cured.out, Not(HasSubstr("; set "))) << cure;
  }
  EXPECT_THAT(check("sensors.down.mount.rpy_deg=[0, 0, 0]").out, HasSubstr("; check sensors.down.mount"));
}

TEST_F(System, RunWarnsOfAFaultInTheTerminalAndTheReport) {
  scenario = sim::scenario_named("rover");
  scenario.sensors.erase(scenario.sensors.begin());
  sim::write_log(scenario, 1, folder.path("log"));
  const Outcome outcome =
      call({"run", "log", "--rig", "log/rig.yaml", "--out", "out", "--set", "sensors.imu.accel_unit=g"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("set sensors.imu.accel_unit to m/s2"));
  EXPECT_THAT(folder.read("out/report.html"), HasSubstr("set sensors.imu.accel_unit to m/s2"));
}

}  // namespace
}  // namespace treadlight
