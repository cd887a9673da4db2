#pragma once

// Lucas-Kanade with gain and offset. A back end supplies exact integer sums over a window, and
// `follow_track` does the rest.
//
// The model is J = gain * (T - gradient . step) + offset, for the template T and the moving window J. Gain
// and offset drop out when the gradients are made orthogonal to T and to a constant.

#include <cmath>
#include <cstdint>

#include "host/kernels/host_device.h"
#include "host/kernels/kernel_types.h"
#include "host/kernels/patch_math.h"
#include "host/kernels/pixel_math.h"

namespace treadlight {

constexpr int kMinWindowPx = 4;
constexpr int kMaxWindowPx = 32;
constexpr int kMaxTrackLevels = 15;

/// A `window_sample` from its `bilinear_sum`.
TREADLIGHT_HOST_DEVICE inline int window_value(int sum) {
  return ((sum + kFixedOne / 2) >> 11) - 8 * kNeutralGrey;
}

/// Pixel (column, row) of the window whose top left is at `origin`, in eighths of a grey level around zero.
/// With that range, every sum over the largest window fits 32 bits.
TREADLIGHT_HOST_DEVICE inline int window_sample(const Plane& plane, FixedPoint origin, int column, int row) {
  const FixedPoint position{origin.x + column * kFixedOne, origin.y + row * kFixedOne};
  return window_value(bilinear_sum(plane, position));
}

/// From the samples on either side; those of a window's rim lie one pixel outside it.
TREADLIGHT_HOST_DEVICE inline int window_gradient(int before, int after) { return (after - before) >> 1; }

/// Sums over the template `t` and its gradients `x` and `y`; `tx` is the sum of t * x, and so on.
struct TemplateSums {
  std::int32_t t = 0, x = 0, y = 0;
  std::int32_t tt = 0, tx = 0, ty = 0;
  std::int32_t xx = 0, xy = 0, yy = 0;
};

/// Sums over the moving window `j`, alone and against the template.
struct WindowSums {
  std::int32_t j = 0, jj = 0, jt = 0, jx = 0, jy = 0;
};

/// What the iterations on one level share. Moments are `scaled_covariance`s.
struct TrackModel {
  bool textured = false;
  float variance = 0;
  Point along_template;  ///< the share of T in each gradient
  Tensor gradients;      ///< with that share removed
  Tensor inverse;        ///< of `gradients`, damped
};

TREADLIGHT_HOST_DEVICE inline TrackModel track_model(const TemplateSums& sums, int count) {
  // Damping slows only the steps along an edge, and does not move the place where they end.
  constexpr float kDamping = 0.01F;
  // Rounding alone leaves gradients of about this mean square.
  constexpr float kFlat = 0.25F;
  TrackModel model;
  model.variance = scaled_covariance(count, sums.t, sums.t, sums.tt);
  if (model.variance <= 0) return model;
  const float tx = scaled_covariance(count, sums.t, sums.x, sums.tx);
  const float ty = scaled_covariance(count, sums.t, sums.y, sums.ty);
  model.along_template = {tx / model.variance, ty / model.variance};
  model.gradients = {scaled_covariance(count, sums.x, sums.x, sums.xx) - unfused(model.along_template.x, tx),
                     scaled_covariance(count, sums.x, sums.y, sums.xy) - unfused(model.along_template.x, ty),
                     scaled_covariance(count, sums.y, sums.y, sums.yy) - unfused(model.along_template.y, ty)};
  const float trace = model.gradients.xx + model.gradients.yy;
  if (trace <= kFlat * static_cast<float>(count * count)) return model;
  const float xx = model.gradients.xx + unfused(kDamping, trace);
  const float yy = model.gradients.yy + unfused(kDamping, trace);
  const float scale = 1 / (unfused(xx, yy) - unfused(model.gradients.xy, model.gradients.xy));
  model.inverse = {yy * scale, -model.gradients.xy * scale, xx * scale};
  model.textured = true;
  return model;
}

struct TrackStep {
  bool textured = false;
  Point move;
  float score = 0;
};

TREADLIGHT_HOST_DEVICE inline TrackStep track_step(const TrackModel& model, const TemplateSums& fixed,
                                                   const WindowSums& moving, int count) {
  const float variance = scaled_covariance(count, moving.j, moving.j, moving.jj);
  if (variance <= 0) return {};
  const float jt = scaled_covariance(count, moving.j, fixed.t, moving.jt);
  const float jx =
      scaled_covariance(count, moving.j, fixed.x, moving.jx) - unfused(model.along_template.x, jt);
  const float jy =
      scaled_covariance(count, moving.j, fixed.y, moving.jy) - unfused(model.along_template.y, jt);
  // The ratio of contrasts is the gain even while the windows do not yet match.
  const float per_gain = sqrtf(model.variance / variance);
  const Point move{-unfused(unfused(model.inverse.xx, jx) + unfused(model.inverse.xy, jy), per_gain),
                   -unfused(unfused(model.inverse.xy, jx) + unfused(model.inverse.yy, jy), per_gain)};
  return {true, move, jt * per_gain / model.variance};
}

/// Shortens a move that is longer than gradients can see, or that turns back on the `last` one: on fine
/// texture whole steps overshoot, and the answer lies between the two places.
TREADLIGHT_HOST_DEVICE inline Point tempered_move(Point move, Point last) {
  constexpr float kLongestPx = 2;
  const float square = unfused(move.x, move.x) + unfused(move.y, move.y);
  const float along = unfused(move.x, last.x) + unfused(move.y, last.y);
  float share = square > kLongestPx * kLongestPx ? kLongestPx / sqrtf(square) : 1;
  if (along < 0) {
    const float last_square = unfused(last.x, last.x) + unfused(last.y, last.y);
    share *= last_square / (last_square - along);
  }
  return {unfused(move.x, share), unfused(move.y, share)};
}

TREADLIGHT_HOST_DEVICE inline bool within_picture(Point point, Size size) {
  return point.x >= 0 && point.y >= 0 && point.x <= static_cast<float>(size.width - 1) &&
         point.y <= static_cast<float>(size.height - 1);
}

/// Far beyond any picture, yet safe to add to; NaN lands there too.
TREADLIGHT_HOST_DEVICE inline std::int32_t to_fixed(float pixels) {
  constexpr float kFar = 1 << 24;
  const float value = clamped(pixels * kFixedOne, -kFar, kFar);
  return static_cast<std::int32_t>(value + copysignf(0.5F, value));
}

/// One whole track. `windows` has
///     TemplateSums set_template(int level, FixedPoint origin);  // samples `from`, and keeps t, x and y
///     WindowSums compare(int level, FixedPoint origin);         // samples `to`
/// On a GPU every lane of a warp runs this with the same sums, and so takes the same branches.
template <class Windows>
TREADLIGHT_HOST_DEVICE inline Track follow_track(const TrackQuery& query, const TrackOptions& options,
                                                 Size from_size, Size to_size, Windows& windows) {
  constexpr float kFinePx = 0.02F;
  constexpr float kCoarsePx = 0.15F;
  Track track;
  track.to = query.guess;
  if (!within_picture(query.from, from_size)) return track;
  const int count = options.window_px * options.window_px;
  const int half_window = (options.window_px - 1) * kFixedOne / 2;
  Point shift{query.guess.x - query.from.x, query.guess.y - query.from.y};
  for (int level = options.levels - 1; level >= 0; --level) {
    const auto level_px = static_cast<float>(1 << level);
    const float scale = 1 / level_px;
    const FixedPoint origin{to_fixed(query.from.x * scale) - half_window,
                            to_fixed(query.from.y * scale) - half_window};
    const TemplateSums fixed = windows.set_template(level, origin);
    const TrackModel model = track_model(fixed, count);
    track.found = false;
    if (!model.textured) continue;
    const float enough_px = level == 0 ? kFinePx : kCoarsePx;
    Point move;
    for (int iteration = 0; iteration < options.iterations; ++iteration) {
      const FixedPoint tried{to_fixed(shift.x * scale), to_fixed(shift.y * scale)};
      const WindowSums moving = windows.compare(level, {origin.x + tried.x, origin.y + tried.y});
      const TrackStep step = track_step(model, fixed, moving, count);
      track.found = step.textured;
      if (!step.textured) break;
      track.score = step.score;
      move = tempered_move(step.move, move);
      shift = {(static_cast<float>(tried.x) / kFixedOne + move.x) * level_px,
               (static_cast<float>(tried.y) / kFixedOne + move.y) * level_px};
      if (fabsf(move.x) < enough_px && fabsf(move.y) < enough_px) break;
    }
    if (level == 0) {
      track.curvature = {model.gradients.xx / model.variance, model.gradients.xy / model.variance,
                         model.gradients.yy / model.variance};
    }
  }
  track.to = {query.from.x + shift.x, query.from.y + shift.y};
  track.found = track.found && within_picture(track.to, to_size);
  track.score = track.found ? clamped(track.score, -1.0F, 1.0F) : 0;
  return track;
}

}  // namespace treadlight
