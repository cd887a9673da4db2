// Against a made-up sysfs tree, with a named pipe for the device's node. No real IMU has been read this way.

#include <fcntl.h>
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmath>

#include "capture/devices/iio_imu.h"
#include "tests/error_text.h"
#include "tests/live/kept_samples.h"
#include "tests/scratch_folder.h"

namespace treadlight {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

std::string little_endian(std::int64_t value, int size) {
  std::string bytes;
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

std::string words(int x, int y, int z) {
  return little_endian(x, 2) + little_endian(y, 2) + little_endian(z, 2);
}

class Iio : public testing::Test {
 protected:
  /// Later calls are about this device.
  void add_device(int number, const std::string& name, bool has_buffer0) {
    id_ = fmt::format("iio:device{}", number);
    elements_ = has_buffer0 ? "buffer0/" : "scan_elements/";
    set("name", name);
    for (const char* attribute : {"enable", "length"})
      set((has_buffer0 ? "buffer0/" : "buffer/") + std::string(attribute), "0");
    mkfifo(folder_.path(id_).c_str(), 0600);
    pipes_.push_back(Node::open(folder_.path(id_), O_RDWR));
  }

  void add_channel(const std::string& name, int index, const std::string& type, const char* enabled = "0") {
    set(elements_ + name + "_en", enabled);
    set(elements_ + name + "_index", std::to_string(index));
    set(elements_ + name + "_type", type);
  }

  void add_axes(const std::string& kind, int first_index, const std::string& type, const std::string& scale) {
    for (int axis = 0; axis < 3; ++axis) add_channel(kind + "_" + "xyz"[axis], first_index + axis, type);
    set(kind + "_scale", scale);
  }

  void set(const std::string& attribute, const std::string& value) {
    folder_.write("sys/" + id_ + "/" + attribute, value + "\n");
  }
  std::string get(const std::string& attribute) const { return folder_.read("sys/" + id_ + "/" + attribute); }
  void send(std::size_t pipe, const std::string& scans) {
    ASSERT_EQ(write(pipes_[pipe].descriptor(), scans.data(), scans.size()),
              static_cast<ssize_t>(scans.size()));
  }

  std::unique_ptr<Connection> open(const std::string& path) {
    sensor_.device.path = path;
    return open_iio_imu(sensor_, 0, {folder_.path("sys"), folder_.root()});
  }

  void expect_near(const std::optional<Vector3>& read, const Vector3& expected) {
    EXPECT_THAT(read.value_or(Vector3{NAN, NAN, NAN}), Pointwise(DoubleNear(1e-9), expected));
  }

  ScratchFolder folder_;
  std::string id_;
  std::string elements_;
  std::vector<Node> pipes_;
  Sensor sensor_;
  KeptSamples kept_;
};

TEST_F(Iio, SetsTheDeviceUpAndDecodesScansByIndexTypeAndAlignment) {
  add_device(2, "imu6", false);
  add_axes("in_accel", 7, "le:s12/16>>4", "0.01");
  add_axes("in_anglvel", 0, "be:s16/16>>0", "0.001");
  add_channel("in_temp", 3, "le:s16/16>>0", "1");
  add_channel("in_timestamp", 12, "le:s64/64>>0");
  set("in_accel_z_scale", "0.02");
  set("in_accel_x_offset", "-10");
  set("sampling_frequency", "50");
  set("current_timestamp_clock", "realtime");
  set("trigger/current_trigger", "");
  folder_.write("sys/trigger0/name", "other-dev1\n");
  folder_.write("sys/trigger1/name", "imu6-dev2\n");
  sensor_.device.rate_hz = 400;
  auto imu = open("iio:imu6");
  EXPECT_EQ(get("scan_elements/in_temp_en") + get("scan_elements/in_accel_y_en") + get("buffer/enable"),
            "0\n1\n1\n");
  EXPECT_EQ(get("sampling_frequency") + get("current_timestamp_clock") + get("trigger/current_trigger"),
            "400\nmonotonic\nimu6-dev2\n");

  const std::int64_t stamp_ns = monotonic_ns();
  const std::string values =
      std::string("\x01\x02\xFF\xFE\x00\x05", 6) + words(-100 * 16 + 0xF, 2047 * 16, 490 * 16) + "pad!";
  send(0, values + little_endian(stamp_ns, 8) + values + little_endian(stamp_ns + 2'500'000, 8));
  imu->read(kept_);
  ASSERT_EQ(kept_.samples.size(), 2U);
  expect_near(kept_.reading<ImuReading>(1).gyro, {0.258, -0.002, 0.005});
  expect_near(kept_.reading<ImuReading>(1).accel, {-1.1, 20.47, 9.8});
  EXPECT_EQ(kept_.samples[1].time_ns - kept_.samples[0].time_ns, 2'500'000);

  imu.reset();
  EXPECT_EQ(get("buffer/enable"), "0\n");
}

TEST_F(Iio, JoinsAGyroAndAnAccelerometerOfANewKernelInTheRigsUnits) {
  add_device(0, "turns", true);
  add_axes("in_anglvel", 0, "le:s16/16>>0", "0.017453292519943295");
  set("in_anglvel_sampling_frequency", "100");
  add_device(1, "pushes", true);
  add_axes("in_accel", 0, "le:u16/16>>0", "0.00980665");
  sensor_.imu = {GyroUnit::deg_s, AccelUnit::g};
  sensor_.device.accel_path = "iio:pushes";
  const auto imu = open(folder_.path("iio:device0"));
  send(1, words(0, 40000, 1000));
  send(0, words(1, -2, 3) + words(4, 5, 6));
  imu->read(kept_);
  expect_near(kept_.reading<ImuReading>(0).gyro, {1, -2, 3});
  expect_near(kept_.reading<ImuReading>(0).accel, {0, 40, 1});
  EXPECT_FALSE(kept_.reading<ImuReading>(1).accel) << "one reading must not count twice";
  EXPECT_EQ(kept_.samples[1].time_ns - kept_.samples[0].time_ns, 10'000'000) << "scans without stamps";
}

TEST_F(Iio, EachFaultHasItsCure) {
  EXPECT_THAT(error_text([&] { open("iio:imu6"); }), HasSubstr("load its driver"));
  add_device(0, "imu6", false);
  EXPECT_THAT(error_text([&] { open("iio:imu7"); }), HasSubstr("is missing; use iio:imu6"));
  EXPECT_THAT(error_text([&] { open("iio:imu6"); }), HasSubstr("has no buffered gyro or accelerometer"));
  add_axes("in_anglvel", 0, "le:s24/16>>0", "1");
  EXPECT_THAT(error_text([&] { open("iio:imu6"); }), HasSubstr("in_anglvel_x_type is \"le:s24/16>>0\""));
  add_axes("in_anglvel", 0, "le:s16/16>>0", "1");
  set("trigger/current_trigger", "");
  EXPECT_THAT(error_text([&] { open("iio:imu6"); }), HasSubstr("wire the chip's interrupt pin"));
  sensor_.device.rate_hz = 100;
  EXPECT_THAT(error_text([&] { open("iio:imu6"); }), HasSubstr("remove the device's rate_hz"));
}

TEST_F(Iio, NoticesThatTheDeviceHasGone) {
  add_device(0, "imu6", true);
  add_axes("in_anglvel", 0, "le:s16/16>>0", "1");
  const auto imu = open("iio:imu6");
  EXPECT_EQ(error_text([&] { imu->read(kept_); }), "no error");
  std::filesystem::remove_all(folder_.path("sys/iio:device0"));
  EXPECT_THAT(error_text([&] { imu->read(kept_); }), HasSubstr("does not answer"));
}

}  // namespace
}  // namespace treadlight
