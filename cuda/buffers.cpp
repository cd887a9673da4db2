#include "cuda/buffers.h"

#include <algorithm>

namespace treadlight::cuda {
namespace {

constexpr std::size_t kLeastMappedBytes = std::size_t{256} << 10;  // thousands of tracks or patches

}  // namespace

void* DeviceBuffer::reserve_bytes(std::size_t bytes) {
  if (bytes > capacity_) {
    memory_ = stream_->allocate_on_device(bytes);
    capacity_ = bytes;
  }
  return memory_.get();
}

void MappedBuffer::reserve_bytes(std::size_t bytes) {
  if (bytes <= capacity_) return;
  const std::size_t capacity = std::max({bytes, 2 * capacity_, kLeastMappedBytes});
  memory_ = stream_->allocate_pinned(capacity);
  check(cudaHostGetDevicePointer(&on_device_, memory_.get(), 0), "map pinned memory");
  capacity_ = capacity;
}

void queue_copy(Stream& stream, void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  check(cudaMemcpyAsync(to, from, bytes, kind, stream.handle()), "queue a copy");
}

void queue_clear(Stream& stream, void* start, std::size_t bytes) {
  check(cudaMemsetAsync(start, 0, bytes, stream.handle()), "clear memory");
}

}  // namespace treadlight::cuda
