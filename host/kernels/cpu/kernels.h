#pragma once

// The Highway kernels. Each picks its instruction set when called, and trusts its arguments.
//
// A Plane here is padded: a vector may run past either end of any row, and one more row follows the last.
// What the padding holds never reaches a result.

#include <cstdint>
#include <vector>

#include "host/kernels/backend.h"
#include "host/kernels/cpu/scratch.h"
#include "host/kernels/flow_pyramid.h"
#include "host/kernels/pixel_math.h"

namespace treadlight::cpu {

/// A padded picture to write to. Vectors may spill into the padding after each row.
struct Canvas {
  std::uint8_t* data = nullptr;
  std::ptrdiff_t stride = 0;
  Size size;

  std::uint8_t* row(int y) const { return data + y * stride; }
  Plane plane() const { return {data, stride, size}; }
};

constexpr int padded_width(int width) { return round_up(width, kVectorBytes); }

/// A remap table, in rows of `padded_width`.
struct Taps {
  Size size;
  Size source_size;
  int first_row = 0;  ///< of the source rows that hold a top left tap
  int row_count = 0;
  std::vector<std::int32_t> offsets;    ///< of each top left tap, from the start of `first_row`
  std::vector<std::uint8_t> fractions;  ///< two for each pixel: 128ths across, and down
};

Taps make_taps(Size size, Size source_size, const std::vector<Point>& sources);

void to_grey(const ImageView& source, const Canvas& grey, Scratch& scratch);
void halve(const Plane& source, const Canvas& half, Scratch& scratch);
void remap(const Plane& source, const Taps& taps, const Canvas& destination, Scratch& scratch);
void warp(const Plane& source, const Homography& source_from_destination, const Canvas& destination,
          Scratch& scratch);
/// A `mask` without data hides nothing.
void normalise(const Plane& source, const Plane& mask, const Canvas& texture, Scratch& scratch);

void corners(const Plane& image, const CornerOptions& options, std::vector<Corner>& found, Scratch& scratch);
void search(const Plane& from, const Plane& to, Size patch, const std::vector<PatchQuery>& queries,
            std::vector<PatchMatch>& matches, Scratch& scratch);
/// `from` and `to` have `options.levels` levels.
void track(const Plane* from, const Plane* to, const TrackOptions& options,
           const std::vector<TrackQuery>& queries, std::vector<Track>& tracks);
void align(const Plane& from, const Plane& to, int cell_px, std::vector<AlignmentSums>& cells,
           Scratch& scratch);

using PlaneOf = Plane (*)(const Image&);

void dense_flow(const std::vector<FlowLevel>& levels, float step, const FlowField* initial, PlaneOf plane,
                FlowField& flow, Scratch& scratch);

}  // namespace treadlight::cpu
