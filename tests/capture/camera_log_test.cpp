#include "capture/logs/sorted_folder.h"
#include "tests/capture/log_fixture.h"
#include "text/words.h"

namespace treadlight {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class CameraLog : public LogFixture {
 protected:
  void frame(const std::string& name, int grey) const {
    folder.write("log/" + name, "P2 1 1 255 " + std::to_string(grey));
  }

  // Each frame's grey is its number.
  void frames(const std::string& prefix, std::initializer_list<int> numbers) const {
    for (const int number : numbers) frame(prefix + std::to_string(number) + ".pgm", number);
  }
};

TEST_F(CameraLog, FramesComeInNaturalOrderAtTheRigsRate) {
  frames("frame", {9, 10, 11, 8});
  folder.write("log/notes.txt", "not a picture");
  folder.write("log/._frame8.pgm", "left by another system");
  const Replay result = replay(camera("fps: 4"));
  EXPECT_THAT(result.first_pixels, ElementsAre(8, 9, 10, 11));
  EXPECT_THAT(result.times_ns, ElementsAre(0, 250 * kMs, 500 * kMs, 750 * kMs));
  EXPECT_TRUE(result.skipped[0].empty());
}

TEST_F(CameraLog, AFolderLargerThanTheWindowIsListedWholeAndInOrder) {
  for (int i = 0; i < 23; ++i) frame(std::to_string(i * 7 % 23), 0);
  SortedFolder files(
      log, [](const std::string&) { return true; }, natural_less, 5);
  for (int i = 0; i < 23; ++i) EXPECT_EQ(files.next(), std::to_string(i));
  EXPECT_FALSE(files.next());
}

TEST_F(CameraLog, NamesAreNanosecondsOrWithAPointSeconds) {
  frame("a/1403715273262142977.pgm", 0);
  frame("a/1403715273312143105.PGM", 0);
  frame("b/left_12.5.pgm", 0);
  frame("b/left_12.75.pgm", 0);
  frames("c/", {40, 80});
  EXPECT_THAT(replay(camera("source: a")).times_ns, ElementsAre(1403715273262142977, 1403715273312143105));
  EXPECT_THAT(replay(camera("source: b")).times_ns, ElementsAre(12500 * kMs, 12750 * kMs));
  EXPECT_THAT(replay(camera("source: c, time_unit: ms")).times_ns, ElementsAre(40 * kMs, 80 * kMs));
}

TEST_F(CameraLog, SecondsWithAVaryingNumberOfDecimalsComeInTheOrderOfTime) {
  for (const char* name : {"1.1", "1.05", "1.15", "1.2", "1.25"}) frame(std::string(name) + ".pgm", 0);
  EXPECT_THAT(replay(camera("")).times_ns,
              ElementsAre(1050 * kMs, 1100 * kMs, 1150 * kMs, 1200 * kMs, 1250 * kMs));
}

TEST_F(CameraLog, FrameNumbersAreNotTakenForNanoseconds) {
  frames("", {0, 1, 2});
  EXPECT_THAT(error_of(camera("")), HasSubstr("set sensors.eye.fps, or sensors.eye.times"));
}

TEST_F(CameraLog, ATimesFileComesBeforeTheRateAndMayHaveOtherColumns) {
  frames("", {0, 1});
  for (const char* file : {"0.5\n7.5e-1\n9\n", "stamp\n0.5\n0.75\n", "#time,name\n0.5,a.png\n0.75,b.png\n",
                           "n,t\n0,0.5\n1,0.75\n"}) {
    folder.write("log/t.txt", file);
    EXPECT_THAT(replay(camera("times: t.txt, fps: 1")).times_ns, ElementsAre(500 * kMs, 750 * kMs)) << file;
  }
  folder.write("log/t.txt", "0,5\n1,75\n");
  EXPECT_THAT(error_of(camera("times: t.txt")), HasSubstr("t.txt:1: has 2 numbers in a row"));
}

TEST_F(CameraLog, ALostFileDoesNotShiftTheLaterTimes) {
  frames("", {1, 2, 4, 5});
  folder.write("log/t.txt", "10\n20\n30\n40\n50\n");
  const Replay result = replay(camera("times: t.txt, time_unit: ms"));
  EXPECT_THAT(result.times_ns, ElementsAre(10 * kMs, 20 * kMs, 40 * kMs, 50 * kMs));
  EXPECT_EQ(result.skipped[0].at(kMissingFrame).count, 1);
  EXPECT_THAT(replay(camera("fps: 1000")).times_ns, ElementsAre(0, kMs, 3 * kMs, 4 * kMs));
}

TEST_F(CameraLog, AnExcerptKeepsItsOwnRowsOfTheWholeTimesFile) {
  frames("", {2, 3});
  folder.write("log/t.txt", "0\n1\n2\n3\n4\n");
  const Replay result = replay(camera("times: t.txt"));
  EXPECT_THAT(result.times_ns, ElementsAre(2000 * kMs, 3000 * kMs));
  EXPECT_TRUE(result.skipped[0].empty());
}

TEST_F(CameraLog, ALostFirstFileIsReported) {
  frames("", {1, 2});
  folder.write("log/t.txt", "0\n1\n2\n");
  EXPECT_EQ(replay(camera("times: t.txt")).skipped[0].at(kMissingFrame).count, 1);
}

TEST_F(CameraLog, ATableOrOnePictureIsNoVideo) {
  for (const std::string name : {"t.txt", "a.csv", "0.png"}) {
    folder.write("log/" + name, "0\n1\n");
    EXPECT_THAT(error_of(camera("source: " + name)),
                HasSubstr("set sensors.eye.source to a video or a folder"));
  }
}

TEST_F(CameraLog, ADamagedOrLackingTimeCostsOnlyItsFrame) {
  frames("", {0, 1, 2, 3});
  folder.write("log/t.txt", "1\n?\n3\n");
  const Replay result = replay(camera("times: t.txt"));
  EXPECT_THAT(result.first_pixels, ElementsAre(0, 2));
  EXPECT_THAT(result.times_ns, ElementsAre(1000 * kMs, 3000 * kMs));
  EXPECT_EQ(result.skipped[0].at(kNoTime).count, 2);
}

TEST_F(CameraLog, ADamagedFirstTimeIsNotTakenForAHeader) {
  frames("", {0, 1, 2});
  folder.write("log/t.txt", "1.0x\n2\n3\n");
  const Replay result = replay(camera("times: t.txt"));
  EXPECT_THAT(result.first_pixels, ElementsAre(1, 2));
  EXPECT_THAT(result.times_ns, ElementsAre(2000 * kMs, 3000 * kMs));
}

TEST_F(CameraLog, TimesThatCannotBePairedWithThePicturesAreAnError) {
  frames("", {10, 50, 90});
  folder.write("log/t.txt", "1\n2\n");
  EXPECT_THAT(error_of(camera("times: t.txt")), HasSubstr("t.txt: has 2 times for the 3 files"));
}

TEST_F(CameraLog, ADamagedFrameIsSkippedOnEitherThread) {
  frames("", {0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
  folder.write("log/0.pgm", "");
  folder.write("log/6.pgm", "P5 9 9 255\n");
  for (const int threads : {1, 2}) {
    const Replay result = replay(camera("fps: 1"), "", threads);
    EXPECT_THAT(result.first_pixels, ElementsAre(1, 2, 3, 4, 5, 7, 8, 9));
    EXPECT_EQ(result.times_ns.back(), 9000 * kMs);
    EXPECT_EQ(result.skipped[0].at(kDamagedFrame).count, 2);
    EXPECT_THAT(result.skipped[0].at(kDamagedFrame).first, HasSubstr("0.pgm: the file is empty"));
  }
}

TEST_F(CameraLog, NoUsableFrameIsAnErrorOnEitherThread) {
  folder.write("log/notes.txt", "");
  EXPECT_THAT(error_of(camera("fps: 1")), HasSubstr("has no PNG, JPEG, PGM or PPM pictures"));
  folder.write("log/0.png", "text");
  for (const int threads : {1, 2}) {
    EXPECT_THAT(error_of(camera("fps: 1"), "", threads), HasSubstr("0.png: not a PNG"));
  }
}

TEST_F(CameraLog, AReaderMayBeLeftHalfWay) {
  frames("", {0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
  LogReader reader(log, rig_of(camera("fps: 1")), 2);
  ASSERT_NE(reader.next(), nullptr);
  EXPECT_EQ(reader.frame_place(), log + "/0.pgm");
}

TEST_F(CameraLog, KittiOdometryFindsItsTimes) {
  frames("image_0/00000", {0, 1});
  folder.write("log/times.txt", "0.000000e+00\n1.250000e-01\n2.5e-01\n");
  EXPECT_THAT(replay(camera("source: image_0")).times_ns, ElementsAre(0, 125 * kMs));
}

TEST_F(CameraLog, KittiRawGivesFramesAndTheUnitsOwnRatesAndAccelerations) {
  frames("image_00/data/00000", {0, 1});
  std::string row;
  for (int column = 1; column <= 30; ++column) row += std::to_string(column) + " ";
  folder.write("log/oxts/data/000000.txt", row + "\n");
  folder.write("log/oxts/data/000001.txt", row.substr(0, 60));
  for (const std::string sensor : {"image_00", "oxts"}) {
    folder.write("log/" + sensor + "/timestamps.txt",
                 "1970-01-02 00:00:00.000000001\n1970-01-02 00:00:00.100000000\n");
  }
  for (const std::string source : {"image_00", "image_00/data"}) {
    const Replay result = replay(camera("source: " + source) + ", imu: {type: imu, source: oxts}");
    ASSERT_THAT(result.times_ns, ElementsAre(86400'000'000'001, 86400'000'000'001, 86400'100'000'000));
    const auto& imu = std::get<ImuReading>(result.samples[0].reading);
    EXPECT_EQ(std::tie(imu.accel, imu.gyro), std::tuple(Vector3{12, 13, 14}, Vector3{18, 19, 20}));
    EXPECT_EQ(result.skipped[1].at(kDamagedRow).count, 1);
  }
}

}  // namespace
}  // namespace treadlight
