#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "tests/cli/program.h"
#include "tools/cli/summary_json.h"

namespace treadlight {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::MatchesRegex;

class RunCommand : public Program {
 protected:
  // On one line.
  std::string summary() const {
    std::istringstream lines(folder.read("out/summary.json"));
    std::string text;
    for (std::string line; std::getline(lines >> std::ws, line);) text += line;
    return text;
  }

  double last_x_m() const { return std::stod(table_of(folder.read("out/trajectory.tum"), ' ').back().at(1)); }

  // Starts a long run, and signals it once it has written something.
  Outcome interrupt(int signal) const {
    write_log(600, false);
    const pid_t process = start(run_arguments(), Setting());
    const std::string part = folder.path("out/.odometry.csv." + std::to_string(process) + ".part");
    for (int i = 0; i < 60000 && !std::filesystem::exists(part); ++i) usleep(500);
    kill(process, signal);
    return wait_for(process);
  }
};

TEST_F(RunCommand, WritesTheTrajectoryTheTableAndTheSummary) {
  write_log(4, true);
  const Outcome outcome = run({"--backend", "cpu"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr("Travelled 0.20 m in 4.0 s"), ContainsRegex("wheels +40[01] used")));
  const auto poses = table_of(folder.read("out/trajectory.tum"), ' ');
  const auto rows = table_of(folder.read("out/odometry.csv"), ',');
  ASSERT_EQ(rows.size(), poses.size() + 1);
  for (std::size_t i = 1; i < poses.size(); ++i) {
    ASSERT_EQ(std::tuple(poses[i].size(), rows[i + 1].size(), rows[i + 1][0]),
              std::tuple(8U, 19U, poses[i][0]));
    ASSERT_LT(std::stod(poses[i - 1][0]), std::stod(poses[i][0]));
  }
  EXPECT_EQ(poses.back()[0], "104.000000000");
  EXPECT_NEAR(last_x_m(), 0.2, 0.004);
  EXPECT_THAT(summary(), AllOf(HasSubstr(R"({"format": 1,)"), HasSubstr(R"("backend": "cpu")"),
                               ContainsRegex(R"("down": \{"used": 4[01],"dropped": \{\})"),
                               HasSubstr(R"("timing": {"read_s":)")));
}

TEST_F(RunCommand, OneThreadAndTwoGiveTheSameBytes) {
  write_log(4, true);
  folder.write("log/frames/17.png", "damaged");
  std::vector<std::map<std::string, std::string>> outputs;
  for (const char* threads : {"1", "2"}) {
    ASSERT_EQ(run({"--threads", threads}).status, 0);
    outputs.push_back(files_in("out"));
    std::string& json = outputs.back().at("summary.json");
    const std::size_t timing = json.find("\"timing\"");
    json.erase(timing, json.find('}', timing) - timing);
    std::string& page = outputs.back().at("report.html");
    const std::size_t stages = page.find("<section id=\"timing\"");
    page.erase(stages, page.find('\n', stages) - stages);
  }
  ASSERT_GE(outputs[0].size(), 3U);
  for (const auto& [name, bytes] : outputs[0]) EXPECT_TRUE(outputs[1].at(name) == bytes) << name;
}

TEST_F(RunCommand, ALogTenTimesAsLongTakesNoMoreMemory) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer holds on to freed memory";
#endif
  std::vector<Outcome> outcomes;
  for (const int seconds : {30, 300}) {
    write_log(seconds, true);
    outcomes.push_back(run({"--backend", "cpu"}));
    ASSERT_EQ(outcomes.back().status, 0);
  }
  EXPECT_LT(outcomes[1].peak_kb, 200 * 1024);
  EXPECT_LT(outcomes[1].peak_kb, outcomes[0].peak_kb + 2048)
      << "40 bytes kept for each sample would exceed this";
}

TEST_F(RunCommand, SetOverridesTheRigAndMayBeRepeatedBeforeTheLog) {
  write_log(2, false);
  ASSERT_EQ(call({"run", "--set", "sensors.wheels.unit=rad", "--set=drive.wheel_radius_m=2", "--set",
                  "sensors.imu.mount.xyz_m=[0, 0, 0.1]", "log", "--rig", "rig.yaml", "--out", "out"})
                .status,
            0);
  EXPECT_NEAR(last_x_m(), 0.2, 0.004);
}

TEST_F(RunCommand, ARunStartsFromWhatAnEarlierOneLearnt) {
  write_log(2, false);
  ASSERT_EQ(run().status, 0);
  RunSummary earlier;
  earlier.odometer.learnt = read_learnt(folder.path("out/summary.json"));
  ASSERT_FALSE(earlier.odometer.learnt.empty());
  for (auto& [name, learnt] : earlier.odometer.learnt) {
    if (name.find("sensors.wheels.") == 0 && name.find("scale") != std::string::npos) learnt = {1.1, 1e-4};
  }
  folder.write("earlier.json", summary_json(earlier));
  ASSERT_EQ(run({"--learnt", "earlier.json"}).status, 0);
  EXPECT_NEAR(last_x_m(), 0.11, 0.002);
}

TEST_F(RunCommand, ADamagedFrameAndRowAreSkippedCountedAndReported) {
  write_log(4, true);
  folder.write("log/frames/17.png", folder.read("log/frames/17.png").substr(0, 500));
  std::string wheels = folder.read("log/wheels.csv");
  folder.write("log/wheels.csv", wheels.replace(wheels.find("100090,") + 7, 1, "?"));
  const Outcome outcome = run();
  ASSERT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, MatchesRegex("warning: wheels: .*log/wheels.csv:11: left is .*\nwarning: down: "
                                        ".*log/frames/17.png: damaged PNG[^\n]*\n"));
  EXPECT_THAT(summary(), AllOf(HasSubstr(R"("dropped": {"damaged row": 1})"),
                               HasSubstr(R"("dropped": {"damaged frame": 1})")));
  EXPECT_NEAR(last_x_m(), 0.2, 0.004);
}

TEST_F(RunCommand, StrayStampsAreCountedAndCostNothing) {
  write_log(4, false);
  std::string wheels = folder.read("log/wheels.csv");
  wheels.replace(wheels.find("101000,"), 6, "999999999").replace(wheels.find("102000,"), 6, "0");
  folder.write("log/wheels.csv", wheels);
  ASSERT_EQ(run().status, 0);
  EXPECT_THAT(summary(), HasSubstr(R"("wheels": {"used": 399,)"));
  EXPECT_NEAR(last_x_m(), 0.2, 0.002);
}

TEST_F(RunCommand, AFullDiskLeavesEarlierOutputsWhole) {
  write_log(2, false);
  ASSERT_EQ(run().status, 0);
  const auto before = files_in("out");
  write_log(4, false);
  const Outcome outcome = wait_for(start(run_arguments(), {-1, 50000}));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, MatchesRegex("error: out/odometry.csv: writing failed[^\n]*\n"));
  EXPECT_TRUE(files_in("out") == before);
}

TEST_F(RunCommand, AnInterruptionLeavesEarlierOutputsWholeAndNoLitter) {
  write_log(1, false);
  ASSERT_EQ(run().status, 0);
  const auto before = files_in("out");
  const Outcome outcome = interrupt(SIGTERM);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("interrupted"));
  EXPECT_TRUE(files_in("out") == before);
  EXPECT_EQ(interrupt(SIGKILL).status, 128 + SIGKILL);
  for (const auto& [name, bytes] : before) EXPECT_TRUE(folder.read("out/" + name) == bytes) << name;
}

TEST_F(RunCommand, ATerminalGetsAProgressBar) {
  write_log(2, true);
  const int screen = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  ASSERT_TRUE(screen >= 0 && grantpt(screen) == 0 && unlockpt(screen) == 0);
  const int terminal = open(ptsname(screen), O_WRONLY | O_NOCTTY);
  EXPECT_EQ(wait_for(start(run_arguments(), {terminal, 0})).status, 0);
  std::string shown(8192, '\0');
  shown.resize(std::max<ssize_t>(read(screen, shown.data(), shown.size()), 0));
  close(terminal);
  close(screen);
  EXPECT_THAT(shown, ContainsRegex("\rRunning \\[#+ +\\] +[0-9]+ %"));
}

TEST_F(RunCommand, HelpAndVersionGoToStandardOutput) {
  EXPECT_THAT(call({"--version"}).out, MatchesRegex("treadlight [0-9]+\\.[0-9]+\\.[0-9]+\n"));
  EXPECT_THAT(call({"--help"}).out, AllOf(HasSubstr("  run "), HasSubstr("Exit status")));
  const Outcome help = call({"run", "--help"});
  EXPECT_EQ(help.status, 0);
  EXPECT_THAT(help.out, AllOf(HasSubstr("--set KEY=VALUE"), HasSubstr("auto, cpu, cuda or opencv")));
}

}  // namespace
}  // namespace treadlight
