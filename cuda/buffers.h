#pragma once

#include <cstddef>

#include "cuda/stream.h"

namespace treadlight::cuda {

/// Device memory that only ever grows. Growing loses the contents.
class DeviceBuffer {
 public:
  explicit DeviceBuffer(Stream& stream) : stream_(&stream) {}

  template <class T>
  T* reserve(std::size_t count) {
    return static_cast<T*>(reserve_bytes(count * sizeof(T)));
  }

 private:
  void* reserve_bytes(std::size_t bytes);

  Stream* stream_;
  Stream::Memory memory_;
  std::size_t capacity_ = 0;
};

/// The same array as the host and a kernel address it.
template <class T>
struct Shared {
  T* host = nullptr;
  T* device = nullptr;
};

/// Pinned host memory that kernels read or write in place. For queries and results, which are touched once,
/// that saves a copy on any GPU. It grows in large steps, since their number changes from frame to frame.
class MappedBuffer {
 public:
  explicit MappedBuffer(Stream& stream) : stream_(&stream) {}

  template <class T>
  Shared<T> reserve(std::size_t count) {
    reserve_bytes(count * sizeof(T));
    return {static_cast<T*>(memory_.get()), static_cast<T*>(on_device_)};
  }

 private:
  void reserve_bytes(std::size_t bytes);

  Stream* stream_;
  Stream::Memory memory_;
  void* on_device_ = nullptr;
  std::size_t capacity_ = 0;
};

void queue_copy(Stream& stream, void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind);
void queue_clear(Stream& stream, void* start, std::size_t bytes);

}  // namespace treadlight::cuda
