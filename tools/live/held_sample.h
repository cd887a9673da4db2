#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "treadlight/sample.h"

namespace treadlight {

/// A sample that can wait in a queue. Copies of a frame share its pixels.
struct HeldSample {
  Sample sample;
  std::int64_t arrival_ns = 0;  ///< on the monotonic clock
  std::shared_ptr<const std::vector<std::uint8_t>> pixels;

  bool is_frame() const { return pixels != nullptr; }
  std::size_t bytes() const { return sizeof(HeldSample) + (is_frame() ? pixels->size() : 0); }
};

/// Copies a frame's pixels, so that the camera can have its buffer back at once.
HeldSample hold(const Sample& sample, std::int64_t arrival_ns);

}  // namespace treadlight
