#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace treadlight {

/// The wire to one chip. Each function throws Error if the bus fails.
class SpiBus {
 public:
  virtual ~SpiBus() = default;

  /// With the chip selected throughout: sends `address`, waits, and then exchanges `bytes` in place.
  virtual void transfer(std::uint8_t address, int wait_us, std::uint8_t* bytes, std::size_t count) = 0;
  virtual void pause(int wait_us) = 0;
};

/// A spidev node in mode 3 at 2 MHz, which all the flow chips take. Throws Error.
std::unique_ptr<SpiBus> open_spidev(const std::string& path);

}  // namespace treadlight
