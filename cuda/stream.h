#pragma once

#include <cuda_runtime.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>

#include "host/kernels/backend.h"

namespace treadlight::cuda {

/// Throws BackendFault, in words for a user, unless `status` is success. `action` follows "could not".
void check(cudaError_t status, const char* action);

/// One camera's queue of GPU work, with the graphs recorded on it. It outlives the memory that it hands out.
class Stream {
 public:
  struct Release {
    Stream* stream = nullptr;
    bool pinned = false;
    void operator()(void* start) const noexcept { stream->release(start, pinned); }
  };
  using Memory = std::unique_ptr<void, Release>;

  Stream();
  ~Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  cudaStream_t handle() const { return stream_; }

  /// Whether the GPU shares the host's memory, as on a Jetson.
  bool integrated() const { return integrated_; }

  Memory allocate_on_device(std::size_t bytes);

  /// Host memory that is also mapped into the GPU's address space.
  Memory allocate_pinned(std::size_t bytes);

  /// Sleeps until all queued work is done.
  void wait();

  /// How often `wait` has returned.
  std::uint64_t waits() const { return waits_; }

  /// Queues what `steps` queues, as one graph that is recorded the first time that `key` is seen.
  /// `steps` neither allocates nor waits. Releasing any memory forgets all graphs, since they may point to
  /// it.
  void replay(const void* key, const std::function<void()>& steps);

 private:
  cudaGraphExec_t record(const std::function<void()>& steps);
  void release(void* start, bool pinned) noexcept;
  void forget_graphs() noexcept;

  /// For calls made where nothing may throw: the next `wait` reports the failure.
  void check_later(cudaError_t status) noexcept;

  cudaStream_t stream_ = nullptr;
  cudaEvent_t done_ = nullptr;
  bool integrated_ = false;
  bool recording_ = false;
  std::uint64_t waits_ = 0;
  cudaError_t unreported_ = cudaSuccess;
  std::map<const void*, cudaGraphExec_t> graphs_;
};

}  // namespace treadlight::cuda
