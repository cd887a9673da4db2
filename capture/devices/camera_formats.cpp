#include "capture/devices/camera_formats.h"

#include <linux/videodev2.h>

#include "text/words.h"

namespace treadlight {

const std::vector<CameraFormat>& camera_formats() {
  static const std::vector<CameraFormat> formats = {{V4L2_PIX_FMT_GREY, PixelFormat::grey8, 1, 8},
                                                    {V4L2_PIX_FMT_Y10, PixelFormat::grey16, 2, 10},
                                                    {V4L2_PIX_FMT_Y12, PixelFormat::grey16, 2, 12},
                                                    {V4L2_PIX_FMT_Y16, PixelFormat::grey16, 2, 16},
                                                    {V4L2_PIX_FMT_NV12, PixelFormat::nv12, 1, 8},
                                                    {V4L2_PIX_FMT_NV12M, PixelFormat::nv12, 1, 8},
                                                    {V4L2_PIX_FMT_YUYV, PixelFormat::yuyv, 2, 8},
                                                    {V4L2_PIX_FMT_UYVY, PixelFormat::uyvy, 2, 8},
                                                    {V4L2_PIX_FMT_SRGGB8, PixelFormat::bayer8, 1, 8},
                                                    {V4L2_PIX_FMT_SBGGR8, PixelFormat::bayer8, 1, 8},
                                                    {V4L2_PIX_FMT_SGRBG8, PixelFormat::bayer8, 1, 8},
                                                    {V4L2_PIX_FMT_SGBRG8, PixelFormat::bayer8, 1, 8},
                                                    {V4L2_PIX_FMT_SRGGB10, PixelFormat::bayer16, 2, 10},
                                                    {V4L2_PIX_FMT_SBGGR10, PixelFormat::bayer16, 2, 10},
                                                    {V4L2_PIX_FMT_SGRBG10, PixelFormat::bayer16, 2, 10},
                                                    {V4L2_PIX_FMT_SGBRG10, PixelFormat::bayer16, 2, 10},
                                                    {V4L2_PIX_FMT_RGB24, PixelFormat::rgb8, 3, 8},
                                                    {V4L2_PIX_FMT_BGR24, PixelFormat::bgr8, 3, 8},
                                                    {V4L2_PIX_FMT_MJPEG, std::nullopt, 0, 8},
                                                    {V4L2_PIX_FMT_JPEG, std::nullopt, 0, 8},
                                                    {V4L2_PIX_FMT_Z16, PixelFormat::grey16, 2, 16}};
  return formats;
}

const CameraFormat* find_camera_format(std::uint32_t code) {
  for (const CameraFormat& format : camera_formats()) {
    if (format.code == code) return &format;
  }
  return nullptr;
}

std::string format_name(std::uint32_t code) {
  std::string name;
  for (int shift = 0; shift < 32; shift += 8) name += static_cast<char>(code >> shift & 0x7F);
  return printable(trimmed(name)) + (code >> 31 != 0 ? "-BE" : "");
}

std::optional<std::uint32_t> format_code(const std::string& name) {
  const std::string word = lower_case(trimmed(name));
  if (word == "mjpeg") return V4L2_PIX_FMT_MJPEG;
  if (word == "rgb") return V4L2_PIX_FMT_RGB24;
  if (word == "bgr") return V4L2_PIX_FMT_BGR24;
  if (word == "gray") return V4L2_PIX_FMT_GREY;
  for (const CameraFormat& format : camera_formats()) {
    if (lower_case(format_name(format.code)) == word) return format.code;
  }
  return std::nullopt;
}

int shift_in_use(const ImageView& picture, int least_shift) {
  constexpr int kRowStep = 7;  // odd, so as to meet every colour of a mosaic
  if (least_shift >= 8) return 8;
  unsigned high_bytes = 0;
  for (int y = 0; y < picture.height; y += kRowStep) {
    const std::uint8_t* row = picture.data + y * picture.stride_bytes;
    for (int x = 0; x < picture.width; ++x) high_bytes |= row[2 * x + 1];
  }
  int shift = least_shift;
  while (high_bytes >> shift != 0) ++shift;
  return shift;
}

}  // namespace treadlight
