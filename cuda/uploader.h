#pragma once

#include <cstdint>
#include <optional>

#include "cuda/buffers.h"
#include "cuda/kernels.h"

namespace treadlight::cuda {

/// Takes the caller's pixels to a grey picture on the device, through pinned memory and without waiting.
/// An integrated GPU converts them where they are; a separate one gets them in one copy.
class Uploader {
 public:
  explicit Uploader(Stream& stream) : stream_(stream), staging_(stream), raw_(stream), mosaic_(stream) {}

  void upload(const ImageView& source, const Canvas& grey);

 private:
  Stream& stream_;
  MappedBuffer staging_;
  DeviceBuffer raw_;
  DeviceBuffer mosaic_;
  std::optional<std::uint64_t> staged_at_;  ///< the stream's count of waits when `staging_` was last filled
};

}  // namespace treadlight::cuda
