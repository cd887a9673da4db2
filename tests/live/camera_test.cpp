// What the kernel's test camera in tests/vm lacks: MJPEG, a Jetson's shifted bits, and exposure controls.

#include <gmock/gmock.h>
#include <linux/videodev2.h>

#include <cstdio>
#include <cstdlib>
#include <map>

// jpeglib.h needs <cstdio> before it.
#include <jpeglib.h>

#include "capture/devices/camera_controls.h"
#include "capture/devices/frame_maker.h"
#include "tests/error_text.h"

namespace treadlight {
namespace {

using testing::HasSubstr;
using Bytes = std::vector<std::uint8_t>;

constexpr int kSide = 32;

/// A ramp from left to right, without Huffman tables, as webcams send it.
Bytes webcam_jpeg() {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  unsigned char* start = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&jpeg, &start, &size);
  jpeg.image_width = jpeg.image_height = kSide;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_RGB;
  jpeg_set_defaults(&jpeg);
  for (int table = 0; table < 2; ++table)
    jpeg.dc_huff_tbl_ptrs[table]->sent_table = jpeg.ac_huff_tbl_ptrs[table]->sent_table = TRUE;
  jpeg_start_compress(&jpeg, FALSE);
  Bytes row(3 * kSide);
  for (std::size_t i = 0; i < row.size(); ++i) row[i] = 8 * (i / 3);
  for (JSAMPROW rows = row.data(); jpeg.next_scanline < kSide;) jpeg_write_scanlines(&jpeg, &rows, 1);
  jpeg_finish_compress(&jpeg);
  Bytes bytes(start, start + size);
  jpeg_destroy_compress(&jpeg);
  std::free(start);
  return bytes;
}

TEST(Frames, MjpegWithoutHuffmanTablesDecodesAndACutOneIsDamaged) {
  const Bytes jpeg = webcam_jpeg();
  ASSERT_THAT(std::string(jpeg.begin(), jpeg.end()), testing::Not(HasSubstr("\xFF\xC4")));
  FrameMaker maker({*find_camera_format(V4L2_PIX_FMT_MJPEG), kSide, kSide, 0});
  EXPECT_FALSE(maker.picture(jpeg.data(), jpeg.size() - 40));
  const ImageView picture = maker.picture(jpeg.data(), jpeg.size()).value_or(ImageView{});
  ASSERT_EQ(picture.width, kSide);
  for (int x = 0; x < kSide; ++x) EXPECT_NEAR(picture.data[20 * picture.stride_bytes + x], 8 * x, 3);
}

TEST(Frames, TenBitsAreFoundWhereverTheBoardPutsThem) {
  constexpr int kStride = 2 * kSide + 64;
  for (const int left_shift : {0, 2, 4, 5, 6}) {
    FrameMaker maker({*find_camera_format(V4L2_PIX_FMT_SRGGB10), kSide, kSide, kStride});
    const auto shift_for = [&](int value) {
      Bytes frame(kStride * kSide, 0xFF);  // the padding must not count
      const int word = value << left_shift | value >> (10 - left_shift);
      for (int i = 0; i < kSide * kSide; ++i) {
        frame[i / kSide * kStride + i % kSide * 2] = word & 0xFF;
        frame[i / kSide * kStride + i % kSide * 2 + 1] = word >> 8;
      }
      EXPECT_FALSE(maker.picture(frame.data(), frame.size() - 65));
      return maker.picture(frame.data(), frame.size()).value_or(ImageView{}).shift_bits;
    };
    EXPECT_EQ(shift_for(700), 2 + left_shift);
    EXPECT_EQ(shift_for(30), 2 + left_shift) << "a dark frame changes nothing";
  }
}

TEST(Frames, StampsMoveToTheMiddleOfTheMiddleRowsExposure) {
  EXPECT_DOUBLE_EQ(
      mid_exposure_offset_s(V4L2_BUF_FLAG_TSTAMP_SRC_SOE | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, 0.004, 0.02),
      0.012);
  EXPECT_DOUBLE_EQ(
      mid_exposure_offset_s(V4L2_BUF_FLAG_TSTAMP_SRC_EOF | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, 0.004, 0),
      -0.002);
}

struct ControlModel {
  struct Control {
    std::int64_t least;
    std::int64_t most;
    std::int64_t value;
    bool is_wide = false;
  };

  bool ask(unsigned long request, void* argument) {
    if (request == VIDIOC_S_PARM) {
      static_cast<v4l2_streamparm*>(argument)->parm.capture.timeperframe = {1, 30};
      return true;
    }
    if (request == VIDIOC_QUERY_EXT_CTRL) {
      auto& query = *static_cast<v4l2_query_ext_ctrl*>(argument);
      if (controls.count(query.id) == 0) return false;
      query.type = controls[query.id].is_wide ? V4L2_CTRL_TYPE_INTEGER64 : V4L2_CTRL_TYPE_INTEGER;
      query.minimum = controls[query.id].least;
      query.maximum = controls[query.id].most;
      return true;
    }
    v4l2_ext_control& entry = *static_cast<v4l2_ext_controls*>(argument)->controls;
    const std::uint32_t id = entry.id;
    Control& control = controls.at(id);
    if (request == VIDIOC_G_EXT_CTRLS) {
      entry.value64 = control.value;
      return true;
    }
    if (id == V4L2_CID_EXPOSURE_ABSOLUTE && controls.at(V4L2_CID_EXPOSURE_AUTO).value != V4L2_EXPOSURE_MANUAL)
      return false;
    control.value = control.is_wide ? std::int64_t{entry.value64} : std::int64_t{entry.value};
    return true;
  }

  std::map<std::uint32_t, Control> controls;
  CameraControls camera{"/dev/video0",
                        [this](unsigned long request, void* argument) { return ask(request, argument); }};
};

Device wishes(double rate_hz, double exposure_s, std::optional<int> gain) {
  Device device;
  device.rate_hz = rate_hz;
  device.exposure_s = exposure_s;
  device.gain = gain;
  return device;
}

TEST(Controls, AWebcamLeavesAutomaticExposureAndSaysWhatItCannotDo) {
  ControlModel model;
  model.controls = {{V4L2_CID_EXPOSURE_AUTO, {0, 3, 3}}, {V4L2_CID_EXPOSURE_ABSOLUTE, {3, 2047, 250}}};
  EXPECT_DOUBLE_EQ(model.camera.exposure_s(), 0.025);
  model.camera.apply(wishes(30, 0.0012, {}), 1);
  EXPECT_EQ(model.controls[V4L2_CID_EXPOSURE_ABSOLUTE].value, 12);
  EXPECT_THAT(error_text([&] { model.camera.apply(wishes(0, 0.0001, {}), 1); }),
              HasSubstr("give 0.0003 to 0.2047"));
  EXPECT_THAT(error_text([&] { model.camera.apply(wishes(60, 0, {}), 1); }), HasSubstr("the nearest is 30"));
  EXPECT_THAT(error_text([&] { model.camera.apply(wishes(0, 0, 4), 1); }),
              HasSubstr("has no control for gain"));
}

TEST(Controls, AJetsonCameraGetsMicrosecondsAndMillionthsOfAHertz) {
  ControlModel model;
  model.controls = {{0x009a2009, {16, 171, 16, true}},
                    {0x009a200a, {13, 683710, 13, true}},
                    {0x009a200b, {2'000'000, 60'000'000, 2'000'000, true}},
                    {0x009a2064, {0, 1, 1}}};
  model.camera.apply(wishes(60, 0.0005, 40), 1);
  EXPECT_EQ(model.controls[0x009a2009].value, 40);
  EXPECT_EQ(model.controls[0x009a200a].value, 500);
  EXPECT_EQ(model.controls[0x009a200b].value, 60'000'000);
  EXPECT_EQ(model.controls[0x009a2064].value, 0);
}

}  // namespace
}  // namespace treadlight
