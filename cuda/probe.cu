#include "cuda/kernels.h"
#include "cuda/launch.cuh"

namespace treadlight::cuda {
namespace {

__global__ void probe(unsigned question, unsigned* answer) { *answer = ~question; }

}  // namespace

void queue_probe(Stream& stream, unsigned question, unsigned* answer) {
  launch(stream, probe, 1, 1, question, answer);
}

}  // namespace treadlight::cuda
