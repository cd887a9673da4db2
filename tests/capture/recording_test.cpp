#include <cmath>
#include <cstring>
#include <limits>

#include "capture/bags/bytes.h"
#include "capture/bags/input_file.h"
#include "capture/recording/recorder.h"
#include "tests/capture/log_fixture.h"

namespace treadlight {
namespace {

using testing::HasSubstr;

constexpr const char* kSensors =
    "imu: {type: imu, gyro_unit: deg/s}, wheels: {type: wheels}, odom: {type: odometry}, tof: {type: range}, "
    "chip: {type: flow, counts_per_m: 1000}, ins: {type: attitude}, told: {type: command}, "
    "eye: {type: camera, roles: [horizon], intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1}}";
enum SensorNumber : std::size_t { kImu, kWheels, kOdom, kTof, kChip, kIns, kTold, kEye };

class Recording : public LogFixture {
 protected:
  Recording() { log = folder.path("drive.mcap"); }

  void record(const std::vector<Sample>& samples, const std::string& sensors = kSensors) const {
    Recorder recorder(log, rig_of(sensors));
    for (const Sample& sample : samples) recorder.add(sample);
  }
};

TEST_F(Recording, ReadingsComeBackBitForBitInTheirOrderWhateverTheirStamps) {
  constexpr std::int64_t kLeast = std::numeric_limits<std::int64_t>::min();
  constexpr std::int64_t kMost = std::numeric_limits<std::int64_t>::max();
  record({{kImu, 50, ImuReading{std::nullopt, Vector3{0.1, -0.0, 1e300}}},
          {kWheels, kMost, WheelReading{{1.0 / 3, -7}, 2, 0.2}},
          {kOdom, kLeast, OdometryReading{0.3, std::nullopt, 0.0}},
          {kTof, 0, RangeReading{0.1}},
          {kChip, -5, FlowReading{NAN, 2, std::nullopt}},
          {kIns, 40, AttitudeReading{{1, 2, 3, 4}}},
          {kTold, 40, CommandReading{-0.7}}});
  const Replay back = replay(kSensors);
  ASSERT_EQ(back.times_ns, (std::vector<std::int64_t>{50, kMost, kLeast, 0, -5, 40, 40}));
  for (std::size_t i = 0; i < back.samples.size(); ++i) EXPECT_EQ(back.samples[i].sensor, i);
  const auto& imu = std::get<ImuReading>(back.samples[kImu].reading);
  EXPECT_EQ(std::tie(imu.gyro, imu.accel), std::tuple(std::nullopt, Vector3{0.1, 0, 1e300}));
  EXPECT_TRUE(std::signbit(imu.accel.value_or(Vector3{})[1]));
  const auto& wheels = std::get<WheelReading>(back.samples[kWheels].reading);
  EXPECT_EQ(std::tie(wheels.count, wheels.values[0], wheels.values[1], wheels.steering_rad),
            std::tuple(2U, 1.0 / 3, -7, 0.2));
  const auto& twist = std::get<OdometryReading>(back.samples[kOdom].reading);
  EXPECT_EQ(std::tie(twist.vx_m_s, twist.vy_m_s, twist.wz_rad_s), std::tuple(0.3, std::nullopt, 0.0));
  EXPECT_EQ(std::get<RangeReading>(back.samples[kTof].reading).range_m, 0.1);
  const auto& flow = std::get<FlowReading>(back.samples[kChip].reading);
  EXPECT_EQ(std::tuple(std::isnan(flow.x_counts), flow.y_counts, flow.quality),
            std::tuple(true, 2, std::nullopt));
  EXPECT_EQ(std::get<AttitudeReading>(back.samples[kIns].reading).world_from_sensor.z, 3);
  EXPECT_EQ(std::get<CommandReading>(back.samples[kTold].reading).speed_m_s, -0.7);
}

TEST_F(Recording, FramesKeepTheirFormatShiftAndPixelsButNotTheirPadding) {
  const std::vector<std::pair<PixelFormat, int>> formats = {
      {PixelFormat::grey8, 1}, {PixelFormat::grey16, 2}, {PixelFormat::yuyv, 2},
      {PixelFormat::uyvy, 2},  {PixelFormat::nv12, 1},   {PixelFormat::rgb8, 3},
      {PixelFormat::bgr8, 3},  {PixelFormat::bayer8, 1}, {PixelFormat::bayer16, 2}};
  std::vector<std::uint8_t> pixels(32);
  for (std::size_t i = 0; i < pixels.size(); ++i) pixels[i] = static_cast<std::uint8_t>(7 * i);
  std::vector<Sample> samples = {{kEye, 1, ImageView{}}};
  for (const auto& format : formats)
    samples.push_back({kEye, 1, ImageView{pixels.data(), 4, 2, 16, format.first, 6}});
  record(samples);

  LogReader reader(log, rig_of(kSensors), 2);
  EXPECT_EQ(std::get<ImageView>(reader.next()->reading).data, nullptr);
  for (const auto& [format, pixel_bytes] : formats) {
    const auto frame = std::get<ImageView>(reader.next()->reading);
    ASSERT_EQ(std::tie(frame.width, frame.height, frame.format, frame.shift_bits),
              std::tuple(4, 2, format, 6));
    for (int y = 0; y < 2; ++y)
      EXPECT_EQ(std::memcmp(frame.data + y * frame.stride_bytes, &pixels[16 * y], 4 * pixel_bytes), 0);
  }
  EXPECT_EQ(reader.next(), nullptr);
}

TEST_F(Recording, SensorsGoByNameAndOnlyAChangeOfTheirTimeOffsetIsAdded) {
  record({{0, 100 * kMs, RangeReading{1}}, {1, 200 * kMs, RangeReading{2}}},
         "a: {type: range}, b: {type: range, time_offset_s: 0.01}");
  EXPECT_EQ(replay("b: {type: range, time_offset_s: 0.01, source: gone.csv}").times_ns,
            std::vector{200 * kMs});
  EXPECT_EQ(replay("b: {type: range, time_offset_s: 0.03}").times_ns, std::vector{220 * kMs});
  EXPECT_THAT(error_of("c: {type: range}"), HasSubstr("has no sensor \"c\" of that type"));
}

TEST_F(Recording, WhatWasFlushedIsReadableBeforeTheFileIsFinished) {
  Recorder recorder(log, rig_of(kSensors));
  for (int i = 0; i < 10; ++i) recorder.add({kTof, i, RangeReading{1}});
  recorder.flush();
  LogReader reader(log, rig_of(kSensors));
  int count = 0;
  while (reader.next() != nullptr) ++count;
  EXPECT_EQ(count, 10);
  EXPECT_THAT(reader.warnings(), testing::ElementsAre(HasSubstr("was cut short")));
}

// So many that their indexes go through the temporary file.
TEST_F(Recording, ThousandsOfChunksAreAllIndexed) {
  {
    Recorder recorder(log, rig_of("tof: {type: range}"));
    for (int i = 0; i < 2000; ++i) {
      recorder.add({0, i, RangeReading{1}});
      recorder.flush();
    }
  }
  InputFile file(log);
  std::uint64_t offset = ByteReader(file.read(file.size() - 28, 8)).take<std::uint64_t>();
  int indexed_chunks = 0;
  while (offset < file.size() - 8) {
    ByteReader record(file.read(offset, 33));
    const bool is_chunk_index = record.take<std::uint8_t>() == 8;
    offset += 9 + record.take<std::uint64_t>();
    record.take(16);
    if (is_chunk_index) indexed_chunks += file.read(record.take<std::uint64_t>(), 1) == "\x06";
  }
  EXPECT_EQ(indexed_chunks, 2000);
}

TEST_F(Recording, AnEarlierFileIsKeptAndAFullDiskIsReported) {
  record({{kTof, 1, RangeReading{1}}});
  EXPECT_THAT(error_text([&] { record({}); }), HasSubstr("is there already"));
  EXPECT_EQ(replay(kSensors).samples.size(), 1U);
  EXPECT_THROW(Recorder("/dev/full", rig_of(kSensors)), std::runtime_error);
}

}  // namespace
}  // namespace treadlight
