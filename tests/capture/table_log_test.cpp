#include <algorithm>
#include <cmath>
#include <random>

#include "capture/logs/truth_reader.h"
#include "tests/capture/log_fixture.h"

namespace treadlight {
namespace {

using ::testing::AllOf;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Values = std::vector<double>;

constexpr const char* kWheels = "hubs: {type: wheels, source: a.csv}";
constexpr const char* kDifferential = "drive: {type: differential, track_m: 1}";

Values wheels_of(const Sample& sample) {
  const auto& wheels = std::get<WheelReading>(sample.reading);
  return {wheels.values.begin(), wheels.values.begin() + wheels.count};
}

class TableLog : public LogFixture {
 protected:
  Replay wheels(const std::string& table, const std::string& drive = kDifferential,
                const std::string& sensor = kWheels) {
    folder.write("log/a.csv", table);
    return replay(sensor, drive);
  }

  std::string wheels_error(const std::string& table, const std::string& keys = "") {
    folder.write("log/a.csv", table);
    return error_of("hubs: {type: wheels, source: a.csv, " + keys + "}", kDifferential);
  }

  std::vector<TruePose> truth(const std::string& file, const std::string& keys = "",
                              const std::string& sensor = kWheels) {
    folder.write("log/truth.txt", file);
    TruthReader reader(log, rig_of(sensor, "truth: {source: truth.txt, " + keys + "}"));
    std::vector<TruePose> poses;
    while (const auto pose = reader.next()) poses.push_back(*pose);
    truth_skipped = reader.skipped();
    return poses;
  }

  Skipped truth_skipped;
};

TEST_F(TableLog, HoweverItWasSavedItGivesTheSameSamples) {
  for (const char* table :
       {"t,left,right\n0.5,1.25,-2\n1,3,4.125\n", "\xEF\xBB\xBFt,left,right\r\n0.5,1.25,-2\r\n1,3,4.125",
        "t;left;right\n0,5;1,25;-2\n1;3;4,125\n", "sep=;\nt;left;right\n0.5;1.25;-2\n1;3;4.125\n",
        "t\tleft\tright\n0,5\t1,25\t-2\n1\t3\t4,125\n", "# t left right\n  0.5   1.25  -2\n  1\t3  4.125 \n",
        "\"t\",\"left\",\"right\"\n\"0,5\",\"1,25\",\"-2\"\n\"1\",\"3\",\"4,125\"\n",
        " T , Left , RIGHT \n0.5, +1.25, -2e0\n1, 3, 4.125\n",
        "Run 12, 2024\n\n# by the logger\nt,left,right\ns,m,m\n0.5,1.25,-2\n1,3,4.125\n\n",
        "t,left,right\n0.5,1.25,-2\n,,\n% pause\nt,left,right\n1,3,4.125\n",
        "note,right,t,left,\n\"a, \"\"b\"\"\",-2,0.5,1.25,\nit's 5\" long,4.125,1,3,\n"}) {
    SCOPED_TRACE(table);
    const Replay result = wheels(table);
    ASSERT_THAT(result.times_ns, ElementsAre(500 * kMs, 1000 * kMs));
    EXPECT_EQ(wheels_of(result.samples[0]), (Values{1.25, -2}));
    EXPECT_EQ(wheels_of(result.samples[1]), (Values{3, 4.125}));
    EXPECT_TRUE(result.skipped[0].empty());
  }
}

TEST_F(TableLog, ColumnsGoByNumberOrHeaderAndMayFlip) {
  const std::string by_number =
      "hubs: {type: wheels, source: a.csv, time_unit: ms, columns: {t: 2, left: -3, right: 1}}";
  for (const std::string top : {"", "a,b,c\n", "A title\n"}) {
    const Replay result = wheels(top + "7,20,5\n8,40,6\n", kDifferential, by_number);
    ASSERT_THAT(result.times_ns, ElementsAre(20 * kMs, 40 * kMs));
    EXPECT_EQ(wheels_of(result.samples[0]), (Values{-5, 7}));
  }
  const Replay result =
      wheels("#stamp [ns],L Enc,right\n1726834270644646921,5,7\n", kDifferential,
             "hubs: {type: wheels, source: a.csv, time_unit: ns, columns: {t: 'stamp [ns]', left: -l_enc}}");
  ASSERT_THAT(result.times_ns, ElementsAre(1726834270644646921));
  EXPECT_EQ(wheels_of(result.samples[0]), (Values{-5, 7}));
}

TEST_F(TableLog, ALabelInARowDoesNotMakeItTheHeader) {
  const std::string sensor = "hubs: {type: wheels, source: a.csv, columns: {t: 1, left: 3, right: 4}}";
  EXPECT_EQ(wheels("0,wheel,1,2\n1,wheel,3,4\n", kDifferential, sensor).samples.size(), 2U);
}

TEST_F(TableLog, TheTimeMayBeInTwoColumnsAndHaveAnOffset) {
  const Replay result =
      wheels("s,ns,left,right\n1651608966,7,0,0\n", kDifferential,
             "hubs: {type: wheels, source: a.csv, columns: {t: s, nsec: ns}, time_offset_s: -0.5}");
  EXPECT_THAT(result.times_ns, ElementsAre(1651608965500000007));
}

TEST_F(TableLog, DefaultWheelColumnsFollowTheDriveAndTheHeader) {
  const std::string four = "t,rear_right,rear_left,front_right,front_left,left,right\n0,4,3,2,1,8,9\n";
  EXPECT_EQ(wheels_of(wheels(four).samples.at(0)), (Values{1, 2, 3, 4}));
  EXPECT_EQ(
      wheels_of(wheels(four, kDifferential, "hubs: {type: wheels, source: a.csv, columns: {left: left}}")
                    .samples.at(0)),
      (Values{8, 9}));
  const Sample steered =
      wheels("t,wheel,steering\n0,5,0.25\n", "drive: {type: tricycle, wheelbase_m: 1}").samples.at(0);
  EXPECT_EQ(wheels_of(steered), Values{5});
  EXPECT_EQ(std::get<WheelReading>(steered.reading).steering_rad, 0.25);
  const std::string omni =
      "drive: {type: omni, wheels: {c: &w {x_m: 0, y_m: 0, heading_deg: 0}, a: *w, b: *w}}";
  EXPECT_EQ(wheels_of(wheels("t,a,b,c\n0,1,2,3\n", omni).samples.at(0)), (Values{3, 1, 2}));
}

TEST_F(TableLog, SteeringInRowsOfItsOwnGoesWithTheNextWheels) {
  const Replay result =
      wheels("t,wheel,steering\n0,5,\n1,,0.25\n2,6,\n", "drive: {type: ackermann, wheelbase_m: 1}");
  ASSERT_THAT(result.times_ns, ElementsAre(0, 2000 * kMs));
  EXPECT_FALSE(std::get<WheelReading>(result.samples[0].reading).steering_rad);
  EXPECT_EQ(std::get<WheelReading>(result.samples[1].reading).steering_rad, 0.25);
}

TEST_F(TableLog, SeveralSensorsShareOneFileAndAnEmptyCellIsNoZero) {
  log =
      folder.write("all.csv", "t,gx,gy,gz,ax,ay,az,wz,range\n1,1,2,3,,,,,\n2,,,,4,5,6,0.5,\n3,,,,,,,,0.25\n");
  const Replay result = replay("imu: {type: imu}, twist: {type: odometry}, height: {type: range}");
  ASSERT_EQ(result.samples.size(), 4U);
  const auto& first = std::get<ImuReading>(result.samples[0].reading);
  const auto& second = std::get<ImuReading>(result.samples[1].reading);
  EXPECT_EQ(std::tie(first.gyro, first.accel), std::tuple(Vector3{1, 2, 3}, std::nullopt));
  EXPECT_EQ(std::tie(second.gyro, second.accel), std::tuple(std::nullopt, Vector3{4, 5, 6}));
  const auto& twist = std::get<OdometryReading>(result.samples[2].reading);
  EXPECT_EQ(std::tie(twist.vx_m_s, twist.vy_m_s, twist.wz_rad_s),
            std::tuple(std::nullopt, std::nullopt, 0.5));
  EXPECT_EQ(std::get<RangeReading>(result.samples[3].reading).range_m, 0.25);
  EXPECT_EQ(result.samples[3].sensor, 2U);
}

TEST_F(TableLog, AColumnThatIsLeftOutIsNotMeasured) {
  log = folder.write("all.csv", "t,gx,gy,gz,ax,ay,az,vx,wz\n1,1,2,3,0,0,0,0.5,0\n");
  const Replay result =
      replay("imu: {type: imu, columns: {ax: none}}, twist: {type: odometry, columns: {wz: none}}");
  const auto& imu = std::get<ImuReading>(result.samples.at(0).reading);
  EXPECT_EQ(std::tie(imu.gyro, imu.accel), std::tuple(Vector3{1, 2, 3}, std::nullopt));
  const auto& twist = std::get<OdometryReading>(result.samples.at(1).reading);
  EXPECT_EQ(std::tie(twist.vx_m_s, twist.wz_rad_s), std::tuple(0.5, std::nullopt));
  EXPECT_THAT(error_of("imu: {type: imu, columns: {t: none}}"), HasSubstr("columns.t cannot be left out"));
}

TEST_F(TableLog, ASourceIsLookedUpInTheLogAndThenBesideTheRig) {
  folder.write("log/other.csv", "");
  folder.write("a.csv", "t,left,right\n1,0,0\n");
  EXPECT_THAT(replay(kWheels, kDifferential).times_ns, ElementsAre(1000 * kMs));
  EXPECT_THAT(wheels("t,left,right\n2,0,0\n").times_ns, ElementsAre(2000 * kMs));
}

TEST_F(TableLog, ADamagedRowIsSkippedCountedAndPlacedWhereverItIs) {
  const std::string good = "1,0.5,0.5,9\n2,0.5,0.5,9\n3,0.5,0.5,9\n";
  for (const std::string& row :
       std::vector<std::string>{"5,abc,1,9", "5,,1,9", "5,1", "5,1,0.1", "5,1,1,96,1,1,9", "x,1,1,9",
                                ",1,1,9", "5,\"1,234\",1,9", "\x01\xFF garbage", std::string(40, '\0')}) {
    SCOPED_TRACE(row);
    for (const bool last : {false, true}) {
      std::string table = "t,left,right,volts\n" + good;
      const Replay result = wheels(table.append(row).append(last ? "" : "\n" + good));
      EXPECT_EQ(result.samples.size(), last ? 3U : 6U);
      EXPECT_EQ(result.skipped[0].at(kDamagedRow).count, 1);
      EXPECT_THAT(result.skipped[0].at(kDamagedRow).first, HasSubstr("a.csv:5: "));
    }
  }
}

TEST_F(TableLog, ADamagedFirstRowIsCountedToo) {
  for (const std::string row : {"0,abc,1", "garbage"}) {
    const Replay result = wheels("t,left,right\n" + row + "\n1,0,0\n2,0,0\n");
    EXPECT_EQ(result.samples.size(), 2U);
    EXPECT_EQ(result.skipped[0].at(kDamagedRow).count, 1) << row;
  }
}

TEST_F(TableLog, NanAndStrayStampsArePassedOnForTheOdometerToCount) {
  const Replay result = wheels("t,left,right\n5,nan,0\n0,0,0\n6,0,0\n6,0,0\n");
  ASSERT_THAT(result.times_ns, ElementsAre(5000 * kMs, 0, 6000 * kMs, 6000 * kMs));
  EXPECT_TRUE(std::isnan(wheels_of(result.samples[0])[0]));
}

TEST_F(TableLog, AnUnusableTableIsAnErrorWithItsCure) {
  EXPECT_THAT(wheels_error(""), HasSubstr("a.csv: is empty"));
  EXPECT_THAT(wheels_error("t,left,right\n"), HasSubstr("a.csv: has no rows of numbers"));
  EXPECT_THAT(wheels_error("time,left,right\n0,0,0\n"),
              HasSubstr("no column \"t\" (the nearest is \"time\"); set sensors.hubs.columns.t"));
  EXPECT_THAT(wheels_error("t,left,rigth\n0,0,0\n"),
              HasSubstr("no column \"right\" (the nearest is \"rigth\")"));
  EXPECT_THAT(wheels_error("0,0,0\n"), HasSubstr("has no header"));
  EXPECT_THAT(wheels_error("0,0,0\n", "columns: {t: 1, left: 2, right: 4}"), HasSubstr("has 3 columns"));
  EXPECT_THAT(wheels_error("t,left,left,right\n0,0,0,0\n"),
              HasSubstr("columns 2 and 3 are both called \"left\""));
  EXPECT_THAT(wheels_error("t,left,right\n0,5,1,5,2,5\n"), HasSubstr("3 headers over 6 columns"));
  EXPECT_THAT(wheels_error("t,left,right\n0,5,1,2\n1,5,1,2\n"), HasSubstr("3 headers over 4 columns"));
  EXPECT_THAT(wheels_error("t,left,right\n1726834270644646921,0,0\n"),
              AllOf(HasSubstr("a.csv:2: "), HasSubstr("set sensors.hubs.time_unit")));
}

TEST_F(TableLog, RandomDamageGivesAnErrorOrAccountsForTheRows) {
  const std::string good = "t,left,right\n1,0.5,0.5\n2,1.5,1.5\n3,2.5,2.5\n4,3.5,3.5\n5,4.5,4.5\n6,5.5,5.5\n";
  const std::string alphabet("\0\xFF\"' \t,;.:-e9x", 14);
  std::mt19937 random(1);
  int runs = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string table = good;
    for (int i = 0; i < 2; ++i) table[random() % table.size()] = alphabet[random() % alphabet.size()];
    error_text([&] {
      const Replay result = wheels(table);
      const auto damaged = result.skipped[0].find(kDamagedRow);
      const std::int64_t rows = std::count(table.begin(), table.end() - 1, '\n');
      EXPECT_EQ(result.samples.size() + (damaged == result.skipped[0].end() ? 0 : damaged->second.count),
                rows)
          << table;
      ++runs;
    });
  }
  EXPECT_GT(runs, 150);
}

TEST_F(TableLog, TruthIsTumOrATableWithYaw) {
  const double half = std::sqrt(0.5);
  for (const auto& [file, keys] :
       {std::pair("# timestamp tx ty tz qx qy qz qw\n1.5 2 3 0 0 0 0.7071068 0.7071068\n", ""),
        std::pair("1.5 2 3 0 0 0 0.7071068 0.7071068\n", ""),
        std::pair("t,x,y,z,qw,qx,qy,qz\n1.5,2,3,0,0.7071068,0,0,0.7071068\n", ""),
        std::pair("-3,2,1500,1.5707963\n", "time_unit: ms, columns: {t: 3, x: 2, y: -1, yaw: 4}")}) {
    const TruePose pose = truth(file, keys).at(0);
    const Quaternion& q = pose.world_from_body;
    EXPECT_EQ(std::tie(pose.time_ns, pose.position_m), std::tuple(1500 * kMs, Vector3{2, 3, 0})) << file;
    EXPECT_THAT((Values{q.x, q.y, q.z, q.w}), Pointwise(DoubleNear(1e-6), Values{0, 0, half, half})) << file;
  }
}

TEST_F(TableLog, TruthSkipsBadRowsAndStrayStamps) {
  std::vector<std::int64_t> times_ms;
  for (const TruePose& pose :
       truth("t,x,y,yaw\n1,0,0,0\n2,nan,0,0\n900,0,0,0\n3,0,0,0\n0,0,0,0\n4,0,0,0\n")) {
    times_ms.push_back(pose.time_ns / kMs);
  }
  EXPECT_THAT(times_ms, ElementsAre(1000, 3000, 4000));
  EXPECT_EQ(truth_skipped.count, 3);
  EXPECT_THAT(error_text([&] { truth("1 0 0 0 0 0 0 0\n"); }), HasSubstr("truth.txt:1: its quaternion"));
}

// The camera is 1 m ahead of the body. It moves 5 m ahead and 2 m to the left, and turns left by 90 degrees.
TEST_F(TableLog, KittiPosesBecomeTheBodys) {
  const auto poses = truth("1 0 0 0 0 1 0 0 0 0 1 0\n0 0 -1 -2 0 1 0 0 1 0 0 5\n", "",
                           camera("fps: 10, mount: {xyz_m: [1, 0, 1.5]}"));
  ASSERT_EQ(poses.size(), 2U);
  EXPECT_THAT(poses[0].position_m, Pointwise(DoubleNear(1e-9), Vector3{0, 0, 0}));
  EXPECT_THAT(poses[1].position_m, Pointwise(DoubleNear(1e-9), Vector3{6, 1, 0}));
  EXPECT_NEAR(poses[1].world_from_body.z / poses[1].world_from_body.w, 1, 1e-9);
  EXPECT_EQ(poses[1].time_ns, 100 * kMs);
}

}  // namespace
}  // namespace treadlight
