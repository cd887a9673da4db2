#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "tests/cuda/emulator/cuda_runtime.h"
#include "tests/cuda/emulator/emulator.h"
#include "tests/cuda/emulator/grid.h"
#include "tests/cuda/emulator/memory.h"

using Work = std::function<void()>;

struct CUgraph_st {
  std::vector<Work> steps;
};

struct CUgraphExec_st {
  std::vector<Work> steps;
};

struct CUstream_st {
  std::deque<Work> queue;
  std::size_t finished = 0;  ///< pieces of work since it was made
  std::optional<CUgraph_st> capture;
};

struct CUevent_st {
  cudaStream_t stream = nullptr;
  std::size_t after = 0;  ///< that many pieces of the stream's work
};

namespace treadlight::emulator {
namespace {

struct Device {
  std::mutex mutex;
  Settings settings;
  Counters counters;
  Memory memory;
  std::set<cudaStream_t> streams;
  int handles = 0;
  std::optional<int> calls_left;
  bool failure_stays = true;
  cudaError_t fault = cudaSuccess;
  std::string complaint;
} device;

thread_local bool capturing = false;

cudaError_t complain(cudaError_t error, const std::string& text) {
  if (device.fault == cudaSuccess) {
    device.fault = error;
    device.complaint = text;
  }
  return device.fault;
}

// Counts a call and says whether it is to fail.
cudaError_t admit() {
  ++device.counters.calls;
  if (device.settings.condition == Condition::no_driver) return cudaErrorInsufficientDriver;
  if (device.settings.condition == Condition::no_device) return cudaErrorNoDevice;
  if (!device.calls_left || (*device.calls_left)-- != 0) return device.fault;
  return device.failure_stays ? complain(cudaErrorLaunchFailure, "") : cudaErrorMemoryAllocation;
}

template <class Body>
cudaError_t call(Body body) {
  const std::lock_guard lock(device.mutex);
  if (const cudaError_t refusal = admit(); refusal != cudaSuccess) return refusal;
  body();
  return device.fault;
}

// Releases happen after a fault too, so that a test can tell that the host asked for every one.
template <class Body>
cudaError_t release_call(Body body) {
  const std::lock_guard lock(device.mutex);
  const cudaError_t refusal = admit();
  body(refusal != cudaSuccess);
  return refusal != cudaSuccess ? refusal : device.fault;
}

void refuse_in_capture(const char* what) {
  if (capturing) complain(cudaErrorStreamCaptureUnsupported, std::string(what) + " during a graph capture");
}

bool exists(cudaStream_t stream) {
  if (device.streams.count(stream) == 0) complain(cudaErrorInvalidValue, "no such stream");
  return device.streams.count(stream) != 0;
}

void enqueue(cudaStream_t stream, Work work) {
  if (!exists(stream)) return;
  if (stream->capture) return stream->capture->steps.push_back(std::move(work));
  stream->queue.push_back(std::move(work));
}

void run_until(cudaStream_t stream, std::size_t finished) {
  device.memory.set_open(true);
  for (; stream->finished < finished; ++stream->finished) {
    if (device.fault == cudaSuccess) stream->queue.front()();
    stream->queue.pop_front();
  }
  device.memory.set_open(false);
}

std::size_t queued(cudaStream_t stream) { return stream->finished + stream->queue.size(); }

cudaError_t allocate(void** start, std::size_t bytes, Place place) {
  return call([&] {
    refuse_in_capture("an allocation");
    ++device.counters.allocations;
    if (device.fault == cudaSuccess) *start = device.memory.allocate(bytes, place);
  });
}

// As in CUDA, freeing memory waits for the whole device.
cudaError_t release(void* start, Place place) {
  return release_call([&](bool /*refused*/) {
    refuse_in_capture("a release of memory");
    ++device.counters.synchronisations;
    for (cudaStream_t stream : device.streams) run_until(stream, queued(stream));
    if (!device.memory.release(start, place)) complain(cudaErrorInvalidValue, "no such allocation to free");
  });
}

void require(const void* start, std::size_t bytes, Place place) {
  if (device.memory.holds(start, bytes, place)) return;
  complain(cudaErrorInvalidValue, std::string("a range is not within one allocation of ") +
                                      (place == Place::device ? "device" : "pinned") + " memory");
}

template <class Handle>
Handle* make_handle(Handle contents = {}) {
  ++device.counters.allocations;
  ++device.handles;
  return new Handle(std::move(contents));
}

template <class Handle>
void drop_handle(Handle* handle) {
  --device.handles;
  delete handle;
}

bool fits(dim3 grid, dim3 block) {
  const unsigned threads = block.x * block.y * block.z;
  return threads >= 1 && threads <= 1024 && block.z <= 64 && std::min({grid.x, grid.y, grid.z}) >= 1 &&
         grid.x < 1U << 31 && std::max(grid.y, grid.z) <= 65535;
}

}  // namespace

void reset(const Settings& settings) {
  const std::lock_guard lock(device.mutex);
  device.settings = settings;
  device.counters = {};
  device.calls_left.reset();
  device.fault = cudaSuccess;
  device.complaint.clear();
}

Counters take_counters() {
  const std::lock_guard lock(device.mutex);
  return std::exchange(device.counters, {});
}

void fail_after(int calls) {
  const std::lock_guard lock(device.mutex);
  device.calls_left = calls;
  device.failure_stays = true;
}

void fail_once_after(int calls) {
  const std::lock_guard lock(device.mutex);
  device.calls_left = calls;
  device.failure_stays = false;
}

std::string complaint() {
  const std::lock_guard lock(device.mutex);
  return device.complaint;
}

int live_objects() {
  const std::lock_guard lock(device.mutex);
  return device.handles + device.memory.count();
}

cudaError_t launch(dim3 grid, dim3 block, std::size_t shared_bytes, cudaStream_t stream, Work thread) {
  return call([&] {
    if (device.settings.condition == Condition::no_kernel_image)
      complain(cudaErrorNoKernelImageForDevice, "");
    if (!fits(grid, block)) complain(cudaErrorInvalidConfiguration, "a grid or block is empty or too large");
    if (shared_bytes != 0) complain(cudaErrorInvalidValue, "dynamic shared memory is not emulated");
    if (device.fault != cudaSuccess) return;
    device.counters.launches += capturing ? 0 : 1;
    enqueue(stream, [grid, block, thread = std::move(thread)] {
      ++device.counters.kernels;
      const std::string divergence = run_grid(grid, block, device.settings.order, thread);
      if (!divergence.empty()) complain(cudaErrorLaunchFailure, divergence);
      const std::string damage = device.memory.damage();
      if (!damage.empty()) complain(cudaErrorIllegalAddress, damage);
    });
  });
}

}  // namespace treadlight::emulator

using namespace treadlight::emulator;

const char* cudaGetErrorString(cudaError_t error) {
  if (error == device.fault && !device.complaint.empty()) return device.complaint.c_str();
  return error == cudaSuccess ? "no error" : "emulated failure";
}

cudaError_t cudaGetDevice(int* number) {
  return call([&] { *number = 0; });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr /*attribute*/, int /*number*/) {
  return call([&] { *value = device.settings.integrated ? 1 : 0; });
}

cudaError_t cudaMalloc(void** start, std::size_t bytes) { return allocate(start, bytes, Place::device); }

cudaError_t cudaFree(void* start) { return release(start, Place::device); }

cudaError_t cudaHostAlloc(void** start, std::size_t bytes, unsigned /*flags*/) {
  return allocate(start, bytes, Place::pinned);
}

cudaError_t cudaFreeHost(void* start) { return release(start, Place::pinned); }

cudaError_t cudaHostGetDevicePointer(void** on_device, void* on_host, unsigned /*flags*/) {
  return call([&] {
    require(on_host, 1, Place::pinned);
    *on_device = on_host;
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return call([&] {
    const bool up = kind == cudaMemcpyHostToDevice;
    const bool down = kind == cudaMemcpyDeviceToHost;
    require(from, bytes, up ? Place::pinned : Place::device);
    require(to, bytes, down ? Place::pinned : Place::device);
    if (device.fault != cudaSuccess) return;
    enqueue(stream, [=] {
      std::memcpy(to, from, bytes);
      if (up) ++device.counters.uploads, device.counters.uploaded_bytes += bytes;
      if (down) ++device.counters.downloads, device.counters.downloaded_bytes += bytes;
    });
  });
}

cudaError_t cudaMemsetAsync(void* start, int byte, std::size_t bytes, cudaStream_t stream) {
  return call([&] {
    require(start, bytes, Place::device);
    if (device.fault == cudaSuccess) enqueue(stream, [=] { std::memset(start, byte, bytes); });
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&] { device.streams.insert(*stream = make_handle<CUstream_st>()); });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return release_call([&](bool /*refused*/) {
    if (!exists(stream)) return;
    run_until(stream, queued(stream));
    device.streams.erase(stream);
    drop_handle(stream);
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call([&] {
    refuse_in_capture("a synchronisation");
    ++device.counters.synchronisations;
    if (exists(stream)) run_until(stream, queued(stream));
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  return call([&] { *event = make_handle<CUevent_st>(); });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return release_call([&](bool /*refused*/) { drop_handle(event); });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return call([&] {
    if (exists(stream)) *event = {stream, queued(stream)};
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return call([&] {
    refuse_in_capture("a synchronisation");
    ++device.counters.synchronisations;
    if (device.streams.count(event->stream) != 0) run_until(event->stream, event->after);
  });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
  return call([&] {
    refuse_in_capture("a second capture");
    if (!exists(stream) || device.fault != cudaSuccess) return;
    stream->capture.emplace();
    capturing = true;
  });
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  return release_call([&](bool refused) {
    *graph = nullptr;
    capturing = false;
    if (!exists(stream)) return;
    if (!stream->capture) complain(cudaErrorInvalidValue, "no capture to end");
    if (!refused && device.fault == cudaSuccess) *graph = make_handle(std::move(*stream->capture));
    stream->capture.reset();
  });
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* executable, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
  return call([&] { *executable = make_handle(CUgraphExec_st{graph->steps}); });
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream) {
  return call([&] {
    refuse_in_capture("a graph launch");
    ++device.counters.launches;
    ++device.counters.graph_launches;
    for (const Work& step : executable->steps) enqueue(stream, step);
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  return release_call([&](bool /*refused*/) { drop_handle(graph); });
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable) {
  return release_call([&](bool /*refused*/) { drop_handle(executable); });
}
