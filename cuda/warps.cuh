#pragma once

// For kernels that give each job to one warp. Their blocks are 32 lanes wide, with a warp in each row.

#include "cuda/kernels.h"
#include "cuda/launch.cuh"

namespace treadlight::cuda {

constexpr unsigned kWholeWarp = 0xFFFFFFFF;

__device__ __forceinline__ int lane() { return threadIdx.x; }
__device__ __forceinline__ int warp_in_grid() { return blockIdx.x * blockDim.y + threadIdx.y; }

template <int kWarps, class Kernel, class... Arguments>
void launch_per_warp(Stream& stream, Kernel kernel, int jobs, const Arguments&... arguments) {
  launch(stream, kernel, groups_of(kWarps, jobs), dim3(kWarpLanes, kWarps), arguments...);
}

/// Every lane gets the sum.
__device__ __forceinline__ int warp_sum(int value) {
  UNROLL
  for (int step = kWarpLanes / 2; step > 0; step /= 2) value += __shfl_xor_sync(kWholeWarp, value, step);
  return value;
}

__device__ __forceinline__ Rank warp_max(Rank value) {
  UNROLL
  for (int step = kWarpLanes / 2; step > 0; step /= 2) {
    const Rank other = __shfl_xor_sync(kWholeWarp, value, step);
    value = other > value ? other : value;
  }
  return value;
}

/// With the sign bit flipped, and the other bits too if it was set, floats order as integers do.
__device__ __forceinline__ Rank rank_of(float score, unsigned order) {
  const unsigned bits = __float_as_uint(score);
  return static_cast<Rank>(bits >> 31 != 0 ? ~bits : bits | 1U << 31) << 32 | ~order;
}

__host__ __device__ inline unsigned order_of(Rank rank) { return ~static_cast<unsigned>(rank); }

}  // namespace treadlight::cuda
