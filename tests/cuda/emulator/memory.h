#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

namespace treadlight::emulator {

enum class Place { device, pinned };

/// Memory that starts as garbage and lies between guard bands. Under AddressSanitizer any access to a band
/// ends the program, and so does the host's touching device memory. Otherwise `damage` finds writes to one.
class Memory {
 public:
  void* allocate(std::size_t bytes, Place place);

  /// False if `start` is not the start of an allocation in `place`.
  bool release(void* start, Place place);

  /// Whether one allocation in `place` has all of these bytes.
  bool holds(const void* start, std::size_t bytes, Place place) const;

  /// Device memory is open only while a stream's work runs.
  void set_open(bool open) const;

  /// Describes a guard band that has been written to, or returns nothing.
  std::string damage() const;

  int count() const { return static_cast<int>(allocations_.size()); }

 private:
  struct Allocation {
    std::size_t bytes;
    Place place;
  };
  std::map<const std::uint8_t*, Allocation> allocations_;
};

}  // namespace treadlight::emulator
