#include "tests/cuda/emulator/memory.h"

#include <fmt/format.h>

#include <cstring>
#include <new>
#include <vector>

#include "tests/cuda/emulator/sanitizer.h"

namespace treadlight::emulator {
namespace {

constexpr std::align_val_t kAlignment{256};  // what cudaMalloc promises
constexpr std::size_t kBandBytes = 4096;     // more than a row of most pictures
constexpr std::uint8_t kBandByte = 0xA5;

// Bytes that vary, in words that are NaN as floats: neither kind of kernel can use them unnoticed.
void fill_with_garbage(std::uint8_t* start, std::size_t bytes) {
  std::uint32_t noise = static_cast<std::uint32_t>(bytes);
  for (std::size_t i = 0; i < bytes; ++i) {
    if (i % 4 == 0) noise = (noise + static_cast<std::uint32_t>(i)) * 2654435761U >> 7 | 0x7FC00000U;
    start[i] = static_cast<std::uint8_t>(noise >> i % 4 * 8);
  }
}

bool band_is_whole(const std::uint8_t* band) {
  static const std::vector<std::uint8_t> whole(kBandBytes, kBandByte);
  return std::memcmp(band, whole.data(), kBandBytes) == 0;
}

}  // namespace

void* Memory::allocate(std::size_t bytes, Place place) {
  auto* const block = static_cast<std::uint8_t*>(::operator new(bytes + 2 * kBandBytes, kAlignment));
  std::uint8_t* const start = block + kBandBytes;
  fill_with_garbage(start, bytes);
  for (std::uint8_t* band : {block, start + bytes}) {
    std::memset(band, kBandByte, kBandBytes);
    forbid_access(band, kBandBytes);
  }
  if (place == Place::device) forbid_access(start, bytes);
  allocations_[start] = {bytes, place};
  return start;
}

bool Memory::release(void* start, Place place) {
  const auto found = allocations_.find(static_cast<std::uint8_t*>(start));
  if (found == allocations_.end() || found->second.place != place) return false;
  std::uint8_t* const block = static_cast<std::uint8_t*>(start) - kBandBytes;
  allow_access(block, found->second.bytes + 2 * kBandBytes);
  allocations_.erase(found);
  ::operator delete(block, kAlignment);
  return true;
}

bool Memory::holds(const void* start, std::size_t bytes, Place place) const {
  const auto* const first = static_cast<const std::uint8_t*>(start);
  auto found = allocations_.upper_bound(first);
  if (found == allocations_.begin()) return false;
  --found;
  return found->second.place == place && first + bytes <= found->first + found->second.bytes;
}

void Memory::set_open(bool open) const {
  for (const auto& [start, allocation] : allocations_) {
    if (allocation.place == Place::device) (open ? allow_access : forbid_access)(start, allocation.bytes);
  }
}

std::string Memory::damage() const {
  if (kSanitized) return {};
  for (const auto& [start, allocation] : allocations_) {
    const bool before = !band_is_whole(start - kBandBytes);
    if (before || !band_is_whole(start + allocation.bytes)) {
      return fmt::format("a kernel wrote {} an allocation of {} bytes", before ? "before" : "past the end of",
                         allocation.bytes);
    }
  }
  return {};
}

}  // namespace treadlight::emulator
