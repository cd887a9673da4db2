#pragma once

// What the arithmetic headers need in order to give the same bits on a processor and on a GPU.

#ifdef __CUDACC__
#define TREADLIGHT_HOST_DEVICE __host__ __device__
#else
#define TREADLIGHT_HOST_DEVICE
#endif

namespace treadlight {

/// A product that is rounded before it is used, never fused into a sum. Host code gets the same from
/// -ffp-contract=off, which the target treadlight_exact_arithmetic sets.
TREADLIGHT_HOST_DEVICE inline float unfused(float a, float b) {
#ifdef __CUDA_ARCH__
  return __fmul_rn(a, b);
#else
  return a * b;
#endif
}

/// std::clamp for device code. NaN gives `low`.
template <class T>
TREADLIGHT_HOST_DEVICE inline T clamped(T value, T low, T high) {
  return value > low ? (value < high ? value : high) : low;
}

}  // namespace treadlight
