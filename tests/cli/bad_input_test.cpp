#include <algorithm>

#include "tests/cli/program.h"

namespace treadlight {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

// Starts from a good log and an earlier run's outputs.
class BadInput : public Program {
 protected:
  BadInput() {
    write_log(1, true);
    for (const char* name : {"trajectory.tum", "odometry.csv", "summary.json", "report.html"}) {
      folder.write(std::string("out/") + name, "from an earlier run");
    }
    earlier_ = files_in("out");
  }

  void expect_refusal(const Outcome& outcome, const Words& parts) const {
    EXPECT_EQ(outcome.status, 2) << outcome.err;
    EXPECT_THAT(outcome.err, StartsWith("error: "));
    EXPECT_EQ(std::count(outcome.err.begin(), outcome.err.end(), '\n'), 1) << outcome.err;
    for (const std::string& part : parts) EXPECT_THAT(outcome.err, HasSubstr(part));
    EXPECT_TRUE(files_in("out") == earlier_);
  }

 private:
  std::map<std::string, std::string> earlier_;
};

TEST_F(BadInput, Arguments) {
  expect_refusal(call({}), {"no command"});
  expect_refusal(call({"rum"}), {"did you mean \"run\"?"});
  expect_refusal(call({"run", "log", "--rig", "rig.yaml"}), {"--out is required"});
  expect_refusal(call({"run", "log", "--rigg", "rig.yaml", "--out", "out"}), {"did you mean \"--rig\"?"});
  expect_refusal(call({"run", "log", "--rig", "rig.yaml", "--out", ""}), {"--out"});
  expect_refusal(run({"second_log"}), {"does not expect \"second_log\""});
  expect_refusal(run({"--backend", "gpu"}), {"use auto, cpu, cuda or opencv"});
  for (const char* threads : {"0", "-1", "two", "99999999999"})
    expect_refusal(run({"--threads", threads}), {"--threads"});
}

TEST_F(BadInput, MissingFiles) {
  expect_refusal(call({"run", "nolog", "--rig", "rig.yaml", "--out", "out"}),
                 {"nolog: no such file or folder"});
  expect_refusal(call({"run", "log", "--rig", "no\nrig", "--out", "out"}), {"no\\x0arig: cannot be read"});
  expect_refusal(call({"run", "log", "--rig", "log", "--out", "out"}), {"log: is a folder"});
  expect_refusal(run({"--set", "sensors.imu.source=gyro.csv"}),
                 {"sensors.imu.source is \"gyro.csv\"", "neither in log"});
  expect_refusal(run({"--set", "sensors.down.times=t.txt"}), {"sensors.down.times is \"t.txt\""});
  expect_refusal(run({"--set", "truth.source=truth.tum"}), {"truth.source is \"truth.tum\""});
  expect_refusal(run({"--learnt", "none.json"}), {"none.json: cannot be read"});
}

TEST_F(BadInput, AWrongKey) {
  folder.write("rig.yaml", folder.read("rig.yaml") + "trut: {source: a.tum}\n");
  expect_refusal(run(), {"rig.yaml:9: the rig has no key \"trut\"; did you mean \"truth\"?"});
}

TEST_F(BadInput, ARigThatIsEmptyOrAPicture) {
  folder.write("rig.yaml", "");
  expect_refusal(run(), {"rig.yaml:1: the rig lacks \"format\""});
  folder.write("rig.yaml", folder.read("log/frames/0.png"));
  expect_refusal(run(), {"rig.yaml: is not a text file"});
}

TEST_F(BadInput, APictureSizeThatContradictsTheCalibration) {
  expect_refusal(run({"--set", "sensors.down.intrinsics.width=320"}),
                 {"log/frames/0.png", "160x120", "320x120"});
}

TEST_F(BadInput, ACameraWithNoUsableFrame) {
  for (const auto& file : files_in("log/frames"))
    folder.write("log/frames/" + file.first, file.second.substr(0, 99));
  expect_refusal(run(), {"log/frames/0.png: damaged PNG", "nothing is usable for sensors.down"});
}

TEST_F(BadInput, ATableWithoutItsColumns) {
  folder.write("log/wheels.csv", "t,lft,right\n0,0,0\n");
  expect_refusal(run(), {"log/wheels.csv: has no column \"left\"", "sensors.wheels.columns.left"});
}

TEST_F(BadInput, ALogOfWhichTheOdometerCanUseNothing) {
  folder.write("log/wheels.csv", "t,left,right\n1,nan,0\n2,0,inf\n3,nan,nan\n");
  expect_refusal(run({"--set", "sensors.imu=", "--set", "sensors.down="}),
                 {"log: has too little", "wheels dropped 3"});
}

TEST_F(BadInput, ALearntFileThatIsNoSummary) {
  for (const auto& [text, complaint] : std::map<std::string, std::string>{
           {"{\n\"format\": 1,,\n}", "a.json:2: not valid JSON"},
           {"[1]", "lacks \"format\""},
           {R"({"format": 2, "learnt": {}})", "update Treadlight"},
           {R"({"format": 1, "learnt": {"x": 3}})", R"(learnt "x" needs a "value")"},
           {R"({"format": 1, "learnt": {"x": {"value": 1e999, "sigma": 1}}})", "too large"},
           {std::string(10000, '['), "nested"}}) {
    folder.write("a.json", text);
    expect_refusal(run({"--learnt", "a.json"}), {complaint});
  }
}

TEST_F(BadInput, AnOutputFolderThatIsAFile) {
  expect_refusal(call({"run", "log", "--rig", "rig.yaml", "--out", "rig.yaml"}),
                 {"rig.yaml: cannot be made a folder"});
}

TEST_F(BadInput, AnOutputThatWouldReplaceAnInput) {
  const std::string table = "t,vx\n100000,0.05\n100100,0.05\n";
  folder.write("log/odometry.csv", table);
  expect_refusal(call({"run", "log", "--rig", "rig.yaml", "--out", "log/.", "--set",
                       "sensors.twist={type: odometry, source: odometry.csv}"}),
                 {"odometry.csv: is an input of this run", "choose another --out"});
  EXPECT_EQ(folder.read("log/odometry.csv"), table);
}

}  // namespace
}  // namespace treadlight
