#pragma once

// Each function queues kernels on the stream and returns. Pointers are ones that the device can use.
// The arithmetic is that of host/kernels/*_math.h; what is here is how the work is laid over threads.

#include <cstdint>

#include "cuda/stream.h"
#include "host/kernels/corner_math.h"
#include "host/kernels/pixel_math.h"
#include "host/kernels/track_math.h"

namespace treadlight::cuda {

/// Rows start on a cache line. Kernels move four pixels at a time, and may read and write a row's padding.
constexpr int pitch_for(int width) { return (width + 127) / 128 * 128; }

/// A Plane that may be written.
struct Canvas {
  std::uint8_t* data = nullptr;
  std::ptrdiff_t stride = 0;
  Size size;

  Plane plane() const { return {data, stride, size}; }
};

/// Sets `*answer` to the complement of `question`.
void queue_probe(Stream& stream, unsigned question, unsigned* answer);

/// The rows of `raw` are as many times longer than those of `grey` as its pixels have bytes.
/// A Bayer mosaic is only cut to 8 bits.
void queue_convert(Stream& stream, const ImageView& raw, const Canvas& grey);
void queue_demosaic(Stream& stream, const Plane& mosaic, const Canvas& grey);
void queue_halve(Stream& stream, const Plane& source, const Canvas& half);

/// A table's rows are padded with zeros to a multiple of four entries.
constexpr TREADLIGHT_HOST_DEVICE int table_pitch_for(int width) { return (width + 3) / 4 * 4; }
void queue_remap(Stream& stream, const Plane& source, const FixedPoint* table, const Canvas& destination);
void queue_warp(Stream& stream, const Plane& source, const Homography& source_from_destination,
                const Canvas& destination);

/// A `mask` without data hides nothing.
void queue_normalise(Stream& stream, const Plane& source, const Plane& mask, const Canvas& texture);

/// Orders by score, then by earliness, as one integer that an atomic or a shuffle can carry. Zero is the
/// least.
using Rank = unsigned long long;

/// Raises each of `cells` to the rank of its best corner.
void queue_corners(Stream& stream, const Plane& image, CornerScore score, const CornerGrid& grid,
                   Rank* cells);
Corner corner_of(Rank rank);

/// A warp scores up to this many places each way, among them a rim of one around those that it answers for.
constexpr int kSearchSpan = 32;

struct alignas(16) SearchJob {
  Rect places;  ///< all of the query's
  Rect own;     ///< the columns and rows of `places` that this job answers for
  PatchQuery query;
  int query_index = 0;
};

struct SearchResult {
  Rank rank = 0;  ///< among the jobs of its query
  PatchMatch match;
};

void queue_search(Stream& stream, const Plane& from, const Plane& to, Size patch, const SearchJob* jobs,
                  int count, SearchResult* results);

struct TrackLevels {
  Plane from[kMaxTrackLevels];
  Plane to[kMaxTrackLevels];
};

void queue_track(Stream& stream, const TrackLevels& levels, const TrackOptions& options,
                 const TrackQuery* queries, int count, Track* tracks);

/// `cells` is how many there are each way.
void queue_align(Stream& stream, const Plane& from, const Plane& to, int cell_px, Size cells,
                 AlignmentSums* sums);

}  // namespace treadlight::cuda
