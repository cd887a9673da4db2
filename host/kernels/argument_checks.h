#pragma once

// What every back end asks of its arguments. Each check throws Error.

#include <cstddef>
#include <vector>

#include "host/kernels/backend.h"

namespace treadlight {

/// Keeps pixel offsets and fixed positions within 32 bits.
constexpr int kMaxPicturePx = 16384;
constexpr int kMinAlignCellPx = 4;
constexpr int kMaxAlignCellPx = 32;

/// Of the part of a row that is read.
int bytes_per_pixel(PixelFormat format);

void check_image_size(Size size);
void check_table(Size size, Size source_size, const std::vector<Point>& sources);
void check_upload(const ImageView& source, const Image& grey);
void check_copy(const Image& source, const Image& destination);
void check_halve(const Image& source, const Image& half);
/// The two sizes are those that the table was made with.
void check_remap(const Image& source, Size table_size, Size table_source_size, const Image& destination);
void check_warp(const Image& source, const Image& destination);
void check_normalise(const Image& source, const Image* mask, const Image& texture);
void check_corners(const CornerOptions& options);
void check_search(Size patch);
/// Returns `options` with no more levels than both pyramids have.
TrackOptions checked_track_options(const Pyramid& from, const Pyramid& to, TrackOptions options);
void check_align(const Image& from, const Image& to, int cell_px);
void check_dense_flow(const Image& from, const Image& to, const FlowField* initial);

}  // namespace treadlight
