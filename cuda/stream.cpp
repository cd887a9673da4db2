#include "cuda/stream.h"

#include <string>

namespace treadlight::cuda {
namespace {

// CUDA's own text for the usual reasons misleads: with no driver at all, it speaks of the driver's version.
const char* plain_reason(cudaError_t status) {
  switch (status) {
    case cudaErrorInsufficientDriver:
    case cudaErrorStubLibrary:
      return "no NVIDIA driver is installed, or it is older than this build's CUDA";
    case cudaErrorNoDevice:
      return "no NVIDIA GPU is visible";
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorUnsupportedPtxVersion:
      return "this build has no code for this GPU (add it to CMAKE_CUDA_ARCHITECTURES)";
    default:
      return nullptr;
  }
}

}  // namespace

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  if (const char* reason = plain_reason(status)) throw BackendFault(reason);
  throw BackendFault(std::string("CUDA could not ") + action + ": " + cudaGetErrorString(status) +
                     " (error " + std::to_string(status) + ")");
}

Stream::Stream() {
  int device = 0;
  int integrated = 0;
  check(cudaGetDevice(&device), "find a GPU");
  check(cudaDeviceGetAttribute(&integrated, cudaDevAttrIntegrated, device), "read the GPU's properties");
  integrated_ = integrated != 0;
  check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "make a stream");
  // Waiting on the stream itself would spin, on a core that the robot needs.
  const cudaError_t status = cudaEventCreateWithFlags(&done_, cudaEventBlockingSync | cudaEventDisableTiming);
  if (status != cudaSuccess) check_later(cudaStreamDestroy(stream_));
  check(status, "make an event");
}

Stream::~Stream() {
  forget_graphs();
  check_later(cudaEventDestroy(done_));
  check_later(cudaStreamDestroy(stream_));
}

Stream::Memory Stream::allocate_on_device(std::size_t bytes) {
  void* start = nullptr;
  check(cudaMalloc(&start, bytes), "allocate GPU memory");
  return {start, Release{this, false}};
}

Stream::Memory Stream::allocate_pinned(std::size_t bytes) {
  void* start = nullptr;
  check(cudaHostAlloc(&start, bytes, cudaHostAllocMapped), "allocate pinned memory");
  return {start, Release{this, true}};
}

void Stream::wait() {
  check(unreported_, "release a resource");
  check(cudaEventRecord(done_, stream_), "mark the end of its work");
  check(cudaEventSynchronize(done_), "finish its work");
  ++waits_;
}

void Stream::replay(const void* key, const std::function<void()>& steps) {
  if (recording_) return steps();
  auto found = graphs_.find(key);
  if (found == graphs_.end()) found = graphs_.emplace(key, record(steps)).first;
  check(cudaGraphLaunch(found->second, stream_), "launch a graph");
}

cudaGraphExec_t Stream::record(const std::function<void()>& steps) {
  // Thread-local, so that another camera's thread may allocate meanwhile.
  check(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeThreadLocal), "start a graph");
  cudaGraph_t graph = nullptr;
  recording_ = true;
  try {
    steps();
  } catch (...) {
    recording_ = false;
    check_later(cudaStreamEndCapture(stream_, &graph));
    if (graph != nullptr) check_later(cudaGraphDestroy(graph));
    throw;
  }
  recording_ = false;
  check(cudaStreamEndCapture(stream_, &graph), "record a graph");
  cudaGraphExec_t executable = nullptr;
  const cudaError_t status = cudaGraphInstantiateWithFlags(&executable, graph, 0);
  check_later(cudaGraphDestroy(graph));
  check(status, "prepare a graph");
  return executable;
}

void Stream::release(void* start, bool pinned) noexcept {
  check_later(cudaStreamSynchronize(stream_));
  forget_graphs();
  check_later(pinned ? cudaFreeHost(start) : cudaFree(start));
}

void Stream::forget_graphs() noexcept {
  for (const auto& entry : graphs_) check_later(cudaGraphExecDestroy(entry.second));
  graphs_.clear();
}

void Stream::check_later(cudaError_t status) noexcept {
  if (unreported_ == cudaSuccess) unreported_ = status;
}

}  // namespace treadlight::cuda
