#pragma once

// The arithmetic of Horn-Schunck flow, for one pixel. Back ends need agree only closely here, so they may
// fuse and reorder it.
//
// One warp, on the textures a and b of one level, is:
//  1. `cubic` samples b at each pixel plus its flow.
//  2. `link_weight` ties each pixel to its right and lower neighbour. Links over the picture's edge are zero.
//  3. `linearise` makes each pixel's equation, from `derivative`s of (a + sampled b) / 2.
//  4. Each sweep calls `relax` on the pixels with even x + y, then on the others.
//  5. `median_of_five` filters u and v down the columns, then along the rows.
// Wherever a filter reaches over the edge, the edge repeats.

#include <cmath>
#include <cstdint>

#include "host/kernels/host_device.h"
#include "host/kernels/kernel_types.h"
#include "host/kernels/pixel_math.h"

namespace treadlight {

/// Horn and Schunck's alpha squared, in squared levels of texture.
constexpr float kFlowSmoothness = 1800;
/// Smoothness grows by this much of the squared residual, so that occluded pixels follow their neighbours.
constexpr float kFlowDistrust = 3;
constexpr float kOverRelaxation = 1.8F;
/// A link weakens once the flow differs by this much across it,
constexpr float kFlowJumpPx = 0.3F;
/// or the grey level by this many times the level's mean difference,
constexpr float kEdgeDifferences = 2;
/// though no edge weakens it by more than this factor.
constexpr float kMaxEdgeWeakening = 30;
/// Keeps the sum of a pixel's links positive.
constexpr float kLeastLinkSum = 1e-12F;
constexpr int kConfidenceRadius = 2;
/// The energy of two windows of texture that deviate by 4 levels, a tenth of the usual.
constexpr float kConfidenceFloor = 800;

/// Catmull-Rom weights of the pixels at -1, 0, 1 and 2, for the position `t` between 0 and 1.
TREADLIGHT_HOST_DEVICE inline void cubic_weights(float t, float* weights) {
  const float bend = -0.5F * t * (1 - t);
  weights[0] = bend * (1 - t);
  weights[3] = bend * t;
  weights[2] = t + weights[0] - 2 * weights[3];
  weights[1] = 1 - weights[0] - weights[2] - weights[3];
}

/// At the nearest position inside the picture.
TREADLIGHT_HOST_DEVICE inline float cubic(const Plane& plane, Point position) {
  const float x = clamped(position.x, 0.0F, static_cast<float>(plane.size.width - 1));
  const float y = clamped(position.y, 0.0F, static_cast<float>(plane.size.height - 1));
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  float across[4];
  float down[4];
  cubic_weights(x - static_cast<float>(left), across);
  cubic_weights(y - static_cast<float>(top), down);
  float sum = 0;
  for (int row = 0; row < 4; ++row) {
    float line = 0;
    for (int column = 0; column < 4; ++column) {
      line += across[column] * static_cast<float>(plane.at(left + column - 1, top + row - 1));
    }
    sum += down[row] * line;
  }
  return sum;
}

/// Whether a pixel that moves to `position` is still in view. If not, it has no equation and no confidence.
TREADLIGHT_HOST_DEVICE inline bool in_view(Point position, Size size) {
  return position.x > -0.5F && position.x < static_cast<float>(size.width) - 0.5F &&  //
         position.y > -0.5F && position.y < static_cast<float>(size.height) - 0.5F;
}

/// From the values at -2, -1, 1 and 2.
TREADLIGHT_HOST_DEVICE inline float derivative(float far_before, float before, float after, float far_after) {
  return (after - before) * (8.0F / 12) - (far_after - far_before) * (1.0F / 12);
}

/// `differences` is the sum of |difference| over all pairs of neighbours in the level's grey picture.
TREADLIGHT_HOST_DEVICE inline float edge_scale(std::uint64_t differences, Size size) {
  const float pairs = 2 * static_cast<float>(size.width) * static_cast<float>(size.height);
  return 1 / fmaxf(kEdgeDifferences * static_cast<float>(differences) / pairs, 1);
}

/// `edge` is the difference in the first grey picture times `edge_scale`; `jump` is that of the flow.
TREADLIGHT_HOST_DEVICE inline float link_weight(float edge, Point jump) {
  const float weakening = fminf(1 + edge * edge, kMaxEdgeWeakening);
  return 1 / (weakening * sqrtf(1 + (jump.x * jump.x + jump.y * jump.y) * (1 / (kFlowJumpPx * kFlowJumpPx))));
}

/// Brightness constancy at one pixel: gradient . flow + constant = 0.
struct FlowEquation {
  Point gradient;
  float constant = 0;
  float gain = 0;      ///< how far a residual moves the flow along the gradient
  float per_link = 0;  ///< one over the sum of the pixel's links
};

/// `residual` is sampled b less a, and `links` the sum of the pixel's four.
TREADLIGHT_HOST_DEVICE inline FlowEquation linearise(Point gradient, float residual, Point flow, float links,
                                                     bool visible) {
  const float stiffness =
      0.25F * (links + kLeastLinkSum) * (kFlowSmoothness + kFlowDistrust * residual * residual);
  return {gradient, residual - gradient.x * flow.x - gradient.y * flow.y,
          visible ? 1 / (stiffness + gradient.x * gradient.x + gradient.y * gradient.y) : 0,
          1 / (links + kLeastLinkSum)};
}

/// The pixel's next flow. `linked` is the sum of its neighbours' flows, each times its link.
TREADLIGHT_HOST_DEVICE inline Point relax(const FlowEquation& equation, Point linked, Point flow) {
  const Point mean{linked.x * equation.per_link, linked.y * equation.per_link};
  const float pull =
      (equation.gradient.x * mean.x + equation.gradient.y * mean.y + equation.constant) * equation.gain;
  return {flow.x + kOverRelaxation * (mean.x - equation.gradient.x * pull - flow.x),
          flow.y + kOverRelaxation * (mean.y - equation.gradient.y * pull - flow.y)};
}

TREADLIGHT_HOST_DEVICE inline float median_of_five(float a, float b, float c, float d, float e) {
  const float low = fmaxf(fminf(a, b), fminf(c, d));
  const float high = fminf(fmaxf(a, b), fmaxf(c, d));
  return fmaxf(fminf(low, high), fminf(fmaxf(low, high), e));
}

/// A finer level's first u or v at (x, y). `coarse(x, y)` is the coarser level's, whose scale is `step` times
/// this one's.
template <class Coarse>
TREADLIGHT_HOST_DEVICE inline float enlarged_flow(const Coarse& coarse, Size coarse_size, float step, int x,
                                                  int y) {
  const float across = fminf(static_cast<float>(x) * step, static_cast<float>(coarse_size.width - 1));
  const float down = fminf(static_cast<float>(y) * step, static_cast<float>(coarse_size.height - 1));
  const int left = static_cast<int>(across);
  const int top = static_cast<int>(down);
  const int right = clamped(left + 1, 0, coarse_size.width - 1);
  const int bottom = clamped(top + 1, 0, coarse_size.height - 1);
  const float share = across - static_cast<float>(left);
  const float upper = coarse(left, top) + share * (coarse(right, top) - coarse(left, top));
  const float lower = coarse(left, bottom) + share * (coarse(right, bottom) - coarse(left, bottom));
  return (upper + (down - static_cast<float>(top)) * (lower - upper)) / step;
}

/// How well the final flow matches the textures. With a, and b sampled once more, both less kNeutralGrey,
/// `product` sums a * b and `energy` sums a * a + b * b over the square of kConfidenceRadius.
TREADLIGHT_HOST_DEVICE inline float flow_confidence(float product, float energy, bool visible) {
  return visible ? clamped(2 * product / (energy + kConfidenceFloor), 0.0F, 1.0F) : 0;
}

}  // namespace treadlight
