// The unchanged kernels, for the C++ compiler and clang-tidy. Their <cuda_runtime.h> is the emulator's.

#include "cuda/all_kernels.cu"
