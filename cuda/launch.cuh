#pragma once

#include <type_traits>

#include "cuda/stream.h"

#ifdef __CUDACC__
#define UNROLL _Pragma("unroll")
#else
#define UNROLL
#endif

namespace treadlight::cuda {

constexpr int kWarpLanes = 32;

__device__ __forceinline__ int thread_in_block() { return threadIdx.y * blockDim.x + threadIdx.x; }
__device__ __forceinline__ int column_in_grid() { return blockIdx.x * blockDim.x + threadIdx.x; }
__device__ __forceinline__ int row_in_grid() { return blockIdx.y * blockDim.y + threadIdx.y; }

/// How many groups of `each` it takes to hold `count`.
constexpr __host__ __device__ int groups_of(int each, int count) { return (count + each - 1) / each; }

/// A grid whose blocks each produce `tile_width` by `tile_height` of the pixels.
inline dim3 tiles_over(int width, int height, int tile_width, int tile_height, int layers = 1) {
  return {static_cast<unsigned>(groups_of(tile_width, width)),
          static_cast<unsigned>(groups_of(tile_height, height)), static_cast<unsigned>(layers)};
}

/// Queues a kernel and checks the launch. Unlike <<<>>> this is plain C++, which the emulator can compile.
template <class... Parameters>
void launch(Stream& stream, void (*kernel)(Parameters...), dim3 grid, dim3 block,
            std::common_type_t<Parameters>... arguments) {
  void* addresses[] = {&arguments...};
#ifdef __CUDACC__
  const auto* entry = reinterpret_cast<const void*>(kernel);
#else
  const auto entry = kernel;
#endif
  check(cudaLaunchKernel(entry, grid, block, addresses, 0, stream.handle()), "launch a kernel");
}

}  // namespace treadlight::cuda
