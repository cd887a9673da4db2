#pragma once

// What CUDA adds to C++ inside a kernel, as far as the kernels use it.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "tests/cuda/emulator/sanitizer.h"

#define __global__
#define __device__
#define __host__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(...)

// One block runs at a time, so a static is shared by just that block. In a section of their own, they can be
// filled with garbage before a launch; outside one, AddressSanitizer guards them.
#ifdef TREADLIGHT_ASAN
#define __shared__ static
#else
#define __shared__ static __attribute__((section("emulated_shared")))
#endif

struct uint3 {
  unsigned x, y, z;
};

struct dim3 {
  constexpr dim3(unsigned nx = 1, unsigned ny = 1, unsigned nz = 1) : x(nx), y(ny), z(nz) {}
  unsigned x, y, z;
};

// A misaligned access faults on a GPU. With CUDA's alignments, UndefinedBehaviorSanitizer reports it here.
struct alignas(8) float2 {
  float x, y;
};
struct alignas(16) float4 {
  float x, y, z, w;
};
struct alignas(8) uint2 {
  unsigned x, y;
};

inline uint3 threadIdx;
inline uint3 blockIdx;
inline dim3 blockDim;
inline dim3 gridDim;

namespace treadlight::emulator {

inline unsigned running_lane = 0;

/// Waits for the whole block. `line` tells one barrier from another.
void meet_block(int line);

/// Waits for the whole warp, and returns what each of its lanes brought.
const std::uint64_t* meet_warp(unsigned mask, std::uint64_t brought, int line);

template <class T>
T from_lane(unsigned mask, T value, unsigned lane, int line) {
  static_assert(std::is_arithmetic_v<T> && sizeof(T) >= 4 && sizeof(T) <= 8, "CUDA has no such shuffle");
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof(T));
  std::memcpy(&value, meet_warp(mask, bits, line) + lane % 32, sizeof(T));
  return value;
}

}  // namespace treadlight::emulator

inline void __syncthreads(int line = __builtin_LINE()) { treadlight::emulator::meet_block(line); }

inline void __syncwarp(unsigned mask = ~0U, int line = __builtin_LINE()) {
  treadlight::emulator::meet_warp(mask, 0, line);
}

template <class T>
T __shfl_sync(unsigned mask, T value, int lane, int width = 32, int line = __builtin_LINE()) {
  const unsigned first = treadlight::emulator::running_lane / width * width;
  return treadlight::emulator::from_lane(mask, value, first + static_cast<unsigned>(lane) % width, line);
}

template <class T>
T __shfl_xor_sync(unsigned mask, T value, int flipped, int width = 32, int line = __builtin_LINE()) {
  const unsigned own = treadlight::emulator::running_lane;
  const unsigned other = own ^ flipped;
  return treadlight::emulator::from_lane(mask, value, other > (own | (width - 1)) ? own : other, line);
}

// Threads give way only at barriers and warp operations, so any update is atomic.
template <class T>
T atomicAdd(T* address, T value) {
  const T old = *address;
  *address = old + value;
  return old;
}

template <class T>
T atomicMax(T* address, T value) {
  static_assert(std::is_integral_v<T>, "CUDA has atomicMax only for integers");
  const T old = *address;
  if (value > old) *address = value;
  return old;
}

inline unsigned __dp4a(unsigned a, unsigned b, unsigned sum) {
  return sum + (a & 255) * (b & 255) + (a >> 8 & 255) * (b >> 8 & 255) + (a >> 16 & 255) * (b >> 16 & 255) +
         (a >> 24) * (b >> 24);
}

inline unsigned __vsadu4(unsigned a, unsigned b) {
  unsigned sum = 0;
  for (int bits = 0; bits < 32; bits += 8)
    sum += std::abs(static_cast<int>((a >> bits & 255) - (b >> bits & 255)));
  return sum;
}

inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
  return static_cast<unsigned>((std::uint64_t{high} << 32 | low) >> (shift & 31));
}

inline unsigned __float_as_uint(float value) {
  unsigned bits = 0;
  std::memcpy(&bits, &value, sizeof(bits));
  return bits;
}

inline float __uint_as_float(unsigned bits) {
  float value = 0;
  std::memcpy(&value, &bits, sizeof(bits));
  return value;
}

inline int min(int a, int b) { return a < b ? a : b; }
inline int max(int a, int b) { return a > b ? a : b; }
