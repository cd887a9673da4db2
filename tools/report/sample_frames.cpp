#include "tools/report/sample_frames.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <utility>

// It needs <cstdio> first.
#include <jpeglib.h>

#include "host/kernels/pixel_math.h"

namespace treadlight {
namespace {

constexpr std::size_t kMostFrames = 12;
constexpr std::size_t kMostPerCamera = 6;
constexpr std::size_t kMostMatches = 300;
constexpr int kMostPixels = 120'000;
constexpr int kLongestSidePx = 800;
constexpr int kJpegQuality = 75;
constexpr std::int64_t kFirstPeriodNs = 50'000'000;

int grey_at(const ImageView& picture, const std::uint8_t* row, std::ptrdiff_t x) {
  switch (picture.format) {
    case PixelFormat::grey16:
    case PixelFormat::bayer16:
      return grey_from_word(row + 2 * x, picture.shift_bits);
    case PixelFormat::yuyv:
      return row[2 * x];
    case PixelFormat::uyvy:
      return row[2 * x + 1];
    case PixelFormat::rgb8:
      return grey_from_rgb(row[3 * x], row[3 * x + 1], row[3 * x + 2]);
    case PixelFormat::bgr8:
      return grey_from_rgb(row[3 * x + 2], row[3 * x + 1], row[3 * x]);
    default:
      return row[x];
  }
}

void add_row(const ImageView picture, int y, int* sums) {
  const std::uint8_t* row = picture.data + y * picture.stride_bytes;
  if (picture.format == PixelFormat::grey8) {
    std::transform(row, row + picture.width, sums, sums, std::plus<>());
  } else {
    for (int x = 0; x < picture.width; ++x) sums[x] += grey_at(picture, row, x);
  }
}

/// Each pixel is the mean of a square, whose side is even for a Bayer mosaic.
GreyImage shrunk(const ImageView& picture) {
  const int stride = picture.format == PixelFormat::bayer8 || picture.format == PixelFormat::bayer16 ? 2 : 1;
  int side = stride;
  while (std::max(picture.width, picture.height) / side > kLongestSidePx ||
         (picture.width / side) * (picture.height / side) > kMostPixels) {
    side += stride;
  }
  GreyImage small{picture.width / side, picture.height / side, {}};
  small.pixels.reserve(static_cast<std::size_t>(small.width) * small.height);
  std::vector<int> columns;
  for (int top = 0; top < small.height * side; top += side) {
    columns.assign(picture.width, 0);
    for (int y = top; y < top + side; ++y) add_row(picture, y, columns.data());
    for (auto square = columns.begin(); columns.end() - square >= side; square += side)
      small.pixels.push_back(
          static_cast<std::uint8_t>(std::accumulate(square, square + side, 0) / (side * side)));
  }
  return small;
}

std::string encode_jpeg(GreyImage picture) {
  jpeg_error_mgr errors{};
  jpeg_compress_struct encoder{};
  encoder.err = jpeg_std_error(&errors);
  jpeg_create_compress(&encoder);
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&encoder, &bytes, &size);
  encoder.image_width = picture.width;
  encoder.image_height = picture.height;
  encoder.input_components = 1;
  encoder.in_color_space = JCS_GRAYSCALE;
  jpeg_set_defaults(&encoder);
  jpeg_set_quality(&encoder, kJpegQuality, TRUE);
  jpeg_start_compress(&encoder, TRUE);
  for (std::ptrdiff_t y = 0; y < picture.height; ++y) {
    JSAMPROW row = picture.pixels.data() + y * picture.width;
    jpeg_write_scanlines(&encoder, &row, 1);
  }
  jpeg_finish_compress(&encoder);
  jpeg_destroy_compress(&encoder);
  std::string jpeg(bytes, bytes + size);
  std::free(bytes);
  return jpeg;
}

/// The middle of the `index`th of `parts` equal parts of `count` things.
std::size_t middle_of_part(std::size_t index, std::size_t parts, std::size_t count) {
  return (2 * index + 1) * count / (2 * parts);
}

}  // namespace

SampleFrames::SampleFrames(const Rig& rig) {
  std::vector<std::size_t> cameras;
  for (std::size_t sensor = 0; sensor < rig.sensors.size() && cameras.size() < kMostFrames; ++sensor) {
    if (rig.sensors[sensor].type == SensorType::camera) cameras.push_back(sensor);
  }
  if (cameras.empty()) return;
  shown_per_camera_ = std::min(kMostPerCamera, kMostFrames / cameras.size());
  for (const std::size_t sensor : cameras)
    by_sensor_.emplace(sensor, Thinned<SampleFrame>(2 * shown_per_camera_ + 2, kFirstPeriodNs));
}

bool SampleFrames::wants(std::size_t sensor, std::int64_t time_ns) const {
  const auto frames = by_sensor_.find(sensor);
  return frames != by_sensor_.end() && frames->second.is_due(time_ns);
}

void SampleFrames::add(std::size_t sensor, std::int64_t time_ns, const ImageView& picture,
                       const std::vector<FrameMatch>& matches) {
  if (picture.data == nullptr || picture.width <= 0 || picture.height <= 0) return;
  GreyImage small = shrunk(picture);
  if (small.pixels.empty()) return;
  SampleFrame frame{sensor, time_ns, picture.width, picture.height, encode_jpeg(std::move(small)), {}};
  frame.match_count = matches.size();
  frame.agreed_count =
      std::count_if(matches.begin(), matches.end(), [](const FrameMatch& match) { return match.agreed; });
  const std::size_t drawn = std::min(kMostMatches, matches.size());
  for (std::size_t index = 0; index < drawn; ++index)
    frame.matches.push_back(matches[middle_of_part(index, drawn, matches.size())]);
  by_sensor_.at(sensor).add(std::move(frame));
}

std::vector<const SampleFrame*> SampleFrames::chosen() const {
  std::vector<const SampleFrame*> frames;
  for (const auto& camera : by_sensor_) {
    const std::vector<SampleFrame>& kept = camera.second.items();
    // A camera's first frame has nothing to be matched with.
    const std::size_t first = kept.size() > 1 ? 1 : 0;
    const std::size_t shown = std::min(shown_per_camera_, kept.size() - first);
    for (std::size_t index = 0; index < shown; ++index)
      frames.push_back(&kept[first + middle_of_part(index, shown, kept.size() - first)]);
  }
  return frames;
}

}  // namespace treadlight
