#pragma once

// The steps of Horn-Schunck flow, which host/kernels/flow_math.h defines. Each function queues one kernel.

#include "cuda/kernels.h"

namespace treadlight::cuda {

/// A value for each pixel, in rows that start on a cache line.
template <class T>
struct Field {
  T* data = nullptr;
  Size size;

  static constexpr TREADLIGHT_HOST_DEVICE int pitch(Size of) { return (of.width + 15) / 16 * 16; }
  static constexpr std::size_t count(Size of) { return static_cast<std::size_t>(pitch(of)) * of.height; }

  TREADLIGHT_HOST_DEVICE T& operator()(int x, int y) const { return data[y * pitch(size) + x]; }

  /// The edge repeats.
  TREADLIGHT_HOST_DEVICE T at(int x, int y) const {
    return (*this)(clamped(x, 0, size.width - 1), clamped(y, 0, size.height - 1));
  }
};

using Flow = Field<float2>;

struct FlowSystem {
  Field<float4> equations;  ///< a FlowEquation's gradient, constant and gain
  Field<float2> links;      ///< to the right, and down
};

struct FlowPictures {
  Plane grey;
  Plane from;
  Plane to;
  unsigned long long* differences = nullptr;  ///< of `grey`, for `edge_scale`
};

constexpr int kSweepsPerLaunch = 4;

/// Adds to `*pictures.differences`.
void queue_sum_differences(Stream& stream, const FlowPictures& pictures);
void queue_enlarge(Stream& stream, const Flow& coarse, float step, const Flow& fine);
void queue_linearise(Stream& stream, const FlowPictures& pictures, const Flow& flow,
                     const FlowSystem& system);
void queue_sweeps(Stream& stream, const FlowSystem& system, const Flow& flow, const Flow& relaxed);
void queue_median(Stream& stream, const Flow& flow, const Flow& filtered);

/// Writes u, v and the confidence as three planes without padding, one after another.
void queue_publish(Stream& stream, const FlowPictures& pictures, const Flow& flow, float* planes);

}  // namespace treadlight::cuda
