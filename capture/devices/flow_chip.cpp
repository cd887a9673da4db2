#include "capture/devices/flow_chip.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "capture/devices/flow_axes.h"
#include "capture/devices/register_list.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::uint8_t kWrite = 0x80;
constexpr std::uint8_t kProductId = 0x00;
constexpr std::uint8_t kPowerUpReset = 0x3A;
constexpr int kReadWaitUs = 50;
constexpr int kBurstWaitUs = 75;
constexpr int kBetweenCommandsUs = 50;
constexpr int kResetUs = 50'000;

struct ChipFacts {
  const char* name;
  std::uint8_t id;
  std::uint8_t inverse_id_address;
  std::uint8_t burst_address;
  std::size_t burst_bytes;
  double default_rate_hz;
};

// The ADNS-3080 counts in one byte, so it is emptied more often.
constexpr ChipFacts kAdns3080{"ADNS-3080", 0x17, 0x3F, 0x50, 7, 200};
constexpr ChipFacts kPixart{"PMW3901 or PAA5100JE", 0x49, 0x5F, 0x16, 12, 100};

using Burst = std::array<std::uint8_t, 12>;

class FlowChip : public Connection {
 public:
  FlowChip(std::unique_ptr<SpiBus> bus, const Device& device, std::size_t sensor)
      : bus_(std::move(bus)),
        path_(device.path),
        is_adns_(device.driver == DeviceDriver::adns3080),
        chip_(is_adns_ ? kAdns3080 : kPixart),
        sensor_(sensor),
        axes_(device),
        period_ns_(std::llround(1e9 / (device.rate_hz > 0 ? device.rate_hz : chip_.default_rate_hz))) {
    const auto steps =
        device.registers.empty() ? std::vector<RegisterStep>() : read_register_list(device.registers);
    if (!is_adns_) {
      write(kPowerUpReset, 0x5A);
      bus_->pause(kResetUs);
    }
    require_identity();
    // The start-up sequence of the data sheet reads the motion registers once.
    for (std::uint8_t address = 0x02; address <= 0x06; ++address) read_register(address);
    for (const RegisterStep& step : steps) {
      if (step.address) write(*step.address, step.value);
      if (step.wait_ms > 0) bus_->pause(1000 * step.wait_ms);
    }
    read_burst();  // counts from before now belong to no interval
    due_ns_ = monotonic_ns() + period_ns_;
  }

  void read(Receiver& receiver) override {
    const std::int64_t wait_us = (due_ns_ - monotonic_ns()) / 1000;
    if (wait_us > 0) bus_->pause(static_cast<int>(std::min<std::int64_t>(wait_us, 1000 * kWaitMs)));
    if (wait_us > 1000 * kWaitMs) return;
    const std::int64_t time_ns = monotonic_ns();
    due_ns_ = std::max(due_ns_, time_ns - period_ns_ / 2) + period_ns_;
    const Burst burst = read_burst();
    // SPI cannot tell that a chip has gone. The line then stays high or low, which would read as motion or
    // rest.
    require_identity();
    receiver.take({sensor_, time_ns, is_adns_ ? adns_reading(burst, receiver) : pixart_reading(burst)});
  }

 private:
  FlowReading adns_reading(const Burst& burst, Receiver& receiver) const {
    constexpr std::uint8_t kOverflow = 0x10;
    if ((burst[0] & kOverflow) != 0) {
      receiver.notice(sensor_, "overrun", "its counter overflowed; raise the device's rate_hz");
      return unknown_flow();
    }
    FlowReading flow =
        axes_.reading({static_cast<std::int8_t>(burst[1]), static_cast<std::int8_t>(burst[2])});
    flow.quality = burst[3];
    return flow;
  }

  FlowReading pixart_reading(const Burst& burst) const {
    const auto word = [&](std::size_t at) {
      return static_cast<std::int16_t>(burst[at] | burst[at + 1] << 8);
    };
    FlowReading flow = axes_.reading({word(2), word(4)});
    // With few features and the shutter at its longest, the counts are noise.
    const bool blind = burst[6] < 0x19 && burst[10] == 0x1F;
    flow.quality = blind ? 0 : burst[6];
    return flow;
  }

  void require_identity() {
    const std::uint8_t id = read_register(kProductId);
    const std::uint8_t inverse = read_register(chip_.inverse_id_address);
    // Of the ADNS-3080's it is enough that it differs, which a stuck line's does not.
    const bool inverse_holds = is_adns_ ? inverse != id : (inverse ^ id) == 0xFF;
    if (id == chip_.id && inverse_holds) return;
    throw Error(
        fmt::format("{} answers with the id {:#04x} and the inverse {:#04x}, but a {} has the id {:#04x}; {}",
                    printable(path_), id, inverse, chip_.name, chip_.id,
                    id == 0 || id == 0xFF ? "check its power, its chip select and the MISO wire"
                                          : "check the device's driver, and keep the wires short"));
  }

  Burst read_burst() {
    Burst burst{};
    bus_->transfer(chip_.burst_address, kBurstWaitUs, burst.data(), chip_.burst_bytes);
    bus_->pause(kBetweenCommandsUs);
    return burst;
  }

  std::uint8_t read_register(std::uint8_t address) {
    std::uint8_t value = 0;
    bus_->transfer(address, address == 0x02 ? kBurstWaitUs : kReadWaitUs, &value, 1);
    return value;
  }

  void write(std::uint8_t address, std::uint8_t value) {
    bus_->transfer(address | kWrite, 0, &value, 1);
    bus_->pause(kBetweenCommandsUs);
  }

  std::unique_ptr<SpiBus> bus_;
  std::string path_;
  bool is_adns_;
  ChipFacts chip_;
  std::size_t sensor_;
  FlowAxes axes_;
  std::int64_t period_ns_;
  std::int64_t due_ns_ = 0;
};

}  // namespace

std::unique_ptr<Connection> open_flow_chip(std::unique_ptr<SpiBus> bus, const Device& device,
                                           std::size_t sensor) {
  return std::make_unique<FlowChip>(std::move(bus), device, sensor);
}

}  // namespace treadlight
