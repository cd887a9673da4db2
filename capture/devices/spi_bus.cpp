#include "capture/devices/spi_bus.h"

#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <sys/ioctl.h>

#include <array>
#include <chrono>
#include <thread>

#include "capture/devices/node.h"

namespace treadlight {
namespace {

class Spidev : public SpiBus {
 public:
  explicit Spidev(const std::string& path) : node_(Node::open(path, O_RDWR)) {
    node_.lock();
    const std::uint8_t mode = SPI_MODE_3;
    const std::uint32_t speed_hz = 2'000'000;
    if (ioctl(node_.descriptor(), SPI_IOC_WR_MODE, &mode) != 0 ||
        ioctl(node_.descriptor(), SPI_IOC_WR_MAX_SPEED_HZ, &speed_hz) != 0) {
      node_.fail("use mode 3 at 2 MHz");
    }
  }

  void transfer(std::uint8_t address, int wait_us, std::uint8_t* bytes, std::size_t count) override {
    std::array<spi_ioc_transfer, 2> parts{};
    parts[0].tx_buf = reinterpret_cast<std::uintptr_t>(&address);
    parts[0].len = 1;
    parts[0].delay_usecs = wait_us;
    parts[1].tx_buf = parts[1].rx_buf = reinterpret_cast<std::uintptr_t>(bytes);
    parts[1].len = count;
    parts[1].delay_usecs = kHoldUs;
    if (ioctl(node_.descriptor(), SPI_IOC_MESSAGE(2), parts.data()) < 0) node_.fail("transfer");
  }

  void pause(int wait_us) override { std::this_thread::sleep_for(std::chrono::microseconds(wait_us)); }

 private:
  static constexpr int kHoldUs = 50;  // a write is lost if the chip is deselected at once

  Node node_;
};

}  // namespace

std::unique_ptr<SpiBus> open_spidev(const std::string& path) { return std::make_unique<Spidev>(path); }

}  // namespace treadlight
