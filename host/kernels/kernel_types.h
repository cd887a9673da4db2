#pragma once

// The kernels' arguments and results. Pixel centres are at whole coordinates.

#include <array>
#include <cstdint>
#include <vector>

#include "treadlight/flow_field.h"
#include "treadlight/size.h"

namespace treadlight {

/// Stands for "no texture here".
constexpr std::uint8_t kNeutralGrey = 128;

struct Point {
  float x = 0;
  float y = 0;
};

struct Rect {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

/// A symmetric 2x2 matrix.
struct Tensor {
  float xx = 0;
  float xy = 0;
  float yy = 0;
};

/// Row-major 3x3, acting on (x, y, 1).
using Homography = std::array<float, 9>;

enum class CornerScore { harris, shi_tomasi };

/// Scores come from 3x3 Sobel gradients summed over 3x3 pixels. A corner is a 3x3 local maximum.
struct CornerOptions {
  CornerScore score = CornerScore::shi_tomasi;
  Rect region;            ///< the grid starts at its top left; empty for the whole picture
  int cell_px = 32;       ///< 4 to 128
  int max_count = 300;    ///< the strongest are kept
  float quality = 0.01F;  ///< least score, as a share of the best one
};

struct Corner {
  Point position;
  float score = 0;
};

/// A patch is 3 to 64 pixels each way.
struct PatchQuery {
  int x = 0;  ///< the patch's top left pixel in `from`
  int y = 0;
  Rect window;  ///< the area of `to` that the patch must lie within; clipped to the picture
};

struct PatchMatch {
  /// False if the patch is flat or leaves `from`, or if the window has no room for it.
  bool found = false;
  /// The best place is on the rim of those tried: no sub-pixel part across the rim, and no curvature there.
  bool on_rim = false;
  Point shift;       ///< from the patch to its best place, to a fraction of a pixel
  float score = 0;   ///< -1 to 1, at the best whole-pixel place
  Tensor curvature;  ///< minus the score's second derivatives there, per square pixel
};

struct TrackOptions {
  int window_px = 16;   ///< 4 to 32, odd or even, centred on the point
  int levels = 3;       ///< at most the pyramids' own
  int iterations = 10;  ///< at most, on each level
};

struct TrackQuery {
  Point from;
  Point guess;  ///< where to start looking in `to`
};

struct Track {
  bool found = false;  ///< false if the window is flat, or an end of the track is outside its picture
  Point to;
  float score = 0;   ///< correlation of the two windows, -1 to 1
  Tensor curvature;  ///< the window's gradient tensor over its variance: comparable to PatchMatch's
};

/// Exact sums over one cell. `a` and `b` are the two pictures less kNeutralGrey. `x` and `y` are the central
/// differences (right less left, below less above) of a + b, so four times the mean gradient; the picture's
/// edge repeats. `ax` is the sum of a * x, and so on.
struct AlignmentSums {
  std::int32_t a = 0, b = 0, x = 0, y = 0;
  std::int32_t aa = 0, ab = 0, bb = 0;
  std::int32_t ax = 0, ay = 0, bx = 0, by = 0;
  std::int32_t xx = 0, xy = 0, yy = 0;
};

}  // namespace treadlight
