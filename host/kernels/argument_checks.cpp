#include "host/kernels/argument_checks.h"

#include <algorithm>
#include <string>

#include "host/kernels/patch_math.h"
#include "host/kernels/track_math.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

std::string text(Size size) { return std::to_string(size.width) + "x" + std::to_string(size.height); }

void require_range(const char* what, int value, int least, int most) {
  if (value >= least && value <= most) return;
  throw Error(std::string(what) + " is " + std::to_string(value) + "; use " + std::to_string(least) + " to " +
              std::to_string(most));
}

void require_size(const char* what, Size size, Size wanted) {
  if (size != wanted) throw Error(std::string(what) + " is " + text(size) + "; make it " + text(wanted));
}

void require_values(const char* what, std::size_t count, Size size) {
  if (count == static_cast<std::size_t>(size.width) * size.height) return;
  throw Error(std::string(what) + " has " + std::to_string(count) + " values; give one for each pixel of " +
              text(size));
}

void require_distinct(const char* kernel, const Image* source, const Image& destination) {
  if (source != &destination) return;
  throw Error(std::string(kernel) + ": the destination is also a source; use a second picture");
}

}  // namespace

int bytes_per_pixel(PixelFormat format) {
  switch (format) {
    case PixelFormat::grey8:
    case PixelFormat::nv12:
    case PixelFormat::bayer8:
      return 1;
    case PixelFormat::grey16:
    case PixelFormat::yuyv:
    case PixelFormat::uyvy:
    case PixelFormat::bayer16:
      return 2;
    case PixelFormat::rgb8:
    case PixelFormat::bgr8:
      return 3;
  }
  throw Error("picture: unknown pixel format; use one of PixelFormat");
}

void check_image_size(Size size) {
  require_range("picture: the width", size.width, 1, kMaxPicturePx);
  require_range("picture: the height", size.height, 1, kMaxPicturePx);
}

void check_table(Size size, Size source_size, const std::vector<Point>& sources) {
  check_image_size(size);
  check_image_size(source_size);
  require_values("remap: the table", sources.size(), size);
}

void check_upload(const ImageView& source, const Image& grey) {
  require_size("upload: the picture", {source.width, source.height}, grey.size());
  if (source.data == nullptr) throw Error("upload: the picture has no pixels; set its data");
  const int row_bytes = source.width * bytes_per_pixel(source.format);
  if (source.stride_bytes < row_bytes) {
    throw Error("upload: stride_bytes is " + std::to_string(source.stride_bytes) + "; a row needs at least " +
                std::to_string(row_bytes));
  }
  if (source.format == PixelFormat::grey16 || source.format == PixelFormat::bayer16) {
    require_range("upload: shift_bits", source.shift_bits, 0, 8);
  }
}

void check_copy(const Image& source, const Image& destination) {
  require_distinct("copy", &source, destination);
  require_size("copy: the destination", destination.size(), source.size());
}

void check_halve(const Image& source, const Image& half) {
  require_distinct("halve", &source, half);
  require_size("halve: the destination", half.size(), half_size(source.size()));
}

void check_remap(const Image& source, Size table_size, Size table_source_size, const Image& destination) {
  require_distinct("remap", &source, destination);
  require_size("remap: the source", source.size(), table_source_size);
  require_size("remap: the destination", destination.size(), table_size);
}

void check_warp(const Image& source, const Image& destination) {
  require_distinct("warp", &source, destination);
}

void check_normalise(const Image& source, const Image* mask, const Image& texture) {
  require_distinct("normalise", &source, texture);
  require_distinct("normalise", mask, texture);
  require_size("normalise: the destination", texture.size(), source.size());
  if (mask != nullptr) require_size("normalise: the mask", mask->size(), source.size());
}

void check_corners(const CornerOptions& options) {
  require_range("corners: cell_px", options.cell_px, 4, 128);
  require_range("corners: max_count", options.max_count, 0, INT32_MAX);
  if (!(options.quality >= 0 && options.quality <= 1)) throw Error("corners: quality is a share; use 0 to 1");
}

void check_search(Size patch) {
  require_range("search: the patch's width", patch.width, kMinPatchPx, kMaxPatchPx);
  require_range("search: the patch's height", patch.height, kMinPatchPx, kMaxPatchPx);
}

TrackOptions checked_track_options(const Pyramid& from, const Pyramid& to, TrackOptions options) {
  require_range("track: window_px", options.window_px, kMinWindowPx, kMaxWindowPx);
  require_range("track: levels", options.levels, 1, kMaxTrackLevels);
  require_range("track: iterations", options.iterations, 1, 1000);
  if (from.empty() || to.empty()) throw Error("track: a pyramid is empty; give it at least one level");
  options.levels = std::min({options.levels, static_cast<int>(from.size()), static_cast<int>(to.size())});
  for (int level = 1; level < options.levels; ++level) {
    require_size("track: a pyramid level", from[level]->size(), half_size(from[level - 1]->size()));
    require_size("track: a pyramid level", to[level]->size(), half_size(to[level - 1]->size()));
  }
  return options;
}

void check_align(const Image& from, const Image& to, int cell_px) {
  require_size("align: the second picture", to.size(), from.size());
  require_range("align: cell_px", cell_px, kMinAlignCellPx, kMaxAlignCellPx);
}

void check_dense_flow(const Image& from, const Image& to, const FlowField* initial) {
  require_size("flow: the second picture", to.size(), from.size());
  if (initial == nullptr) return;
  require_size("flow: the initial field", initial->size, from.size());
  require_values("flow: the initial u_px", initial->u_px.size(), from.size());
  require_values("flow: the initial v_px", initial->v_px.size(), from.size());
}

}  // namespace treadlight
