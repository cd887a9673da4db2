// The chips are modelled register by register, from what drivers and data sheets say of them. No real chip
// has been on this bus.

#include "capture/devices/flow_chip.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "tests/error_text.h"
#include "tests/live/kept_samples.h"
#include "tests/scratch_folder.h"

namespace treadlight {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

struct Chip {
  bool is_adns = false;
  bool is_wired = true;
  int dx = 0;
  int dy = 0;
  std::uint8_t squal = 90;
  std::uint8_t shutter_high = 0x02;
  int bank = 0;
  int waking_us = 0;  ///< it answers nothing this soon after a reset
  int paused_us = 0;
  std::vector<std::pair<int, int>> writes;  ///< since the last reset; the bank is the address's high byte
  int resets = 0;
};

class ChipModel : public SpiBus {
 public:
  explicit ChipModel(Chip& chip) : chip_(chip) {}

  void transfer(std::uint8_t address, int wait_us, std::uint8_t* bytes, std::size_t count) override {
    if ((address & 0x80) != 0) return write(address & 0x7F, bytes[0]);
    const bool is_burst = address == (chip_.is_adns ? 0x50 : 0x16);
    const bool is_ready = wait_us >= (!chip_.is_adns ? 35 : is_burst ? 75 : 50);
    std::fill_n(bytes, count, 0xFF);
    if (!chip_.is_wired || chip_.waking_us > 0 || chip_.bank != 0 || !is_ready) return;
    if (is_burst) {
      std::copy_n(burst().begin(), count, bytes);
    } else if (address == 0) {
      bytes[0] = chip_.is_adns ? 0x17 : 0x49;
    } else {
      bytes[0] = chip_.is_adns ? (address == 0x3F ? 0xF8 : 0) : (address == 0x5F ? 0xB6 : 0);
    }
  }

  void pause(int wait_us) override {
    chip_.waking_us -= wait_us;
    chip_.paused_us += wait_us;
  }

 private:
  void write(int address, int value) {
    if (!chip_.is_adns && chip_.bank == 0 && address == 0x3A && value == 0x5A) {
      chip_.writes.clear();
      chip_.waking_us = 1000;
      ++chip_.resets;
    } else if (!chip_.is_adns && address == 0x7F) {
      chip_.bank = value;
    } else {
      chip_.writes.emplace_back(chip_.bank << 8 | address, value);
    }
  }

  std::array<std::uint8_t, 12> burst() {
    const int dx = std::exchange(chip_.dx, 0);
    const int dy = std::exchange(chip_.dy, 0);
    const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
    const int motion = dx != 0 || dy != 0 ? 0x80 : 0;
    if (chip_.is_adns) {
      const int overflow = std::abs(dx) > 127 || std::abs(dy) > 127 ? 0x10 : 0;
      return {byte(motion | overflow), byte(dx), byte(dy), chip_.squal, chip_.shutter_high, 0x40, 0x3F};
    }
    return {byte(motion), 0x3F, byte(dx), byte(dx >> 8), byte(dy),           byte(dy >> 8),
            chip_.squal,  0x50, 0x70,     0x20,          chip_.shutter_high, 0x40};
  }

  Chip& chip_;
};

class FlowChip : public testing::Test {
 protected:
  void open(DeviceDriver driver, const std::string& registers = "7F 00\n") {
    device_.driver = driver;
    device_.path = "/dev/spidev0.0";
    device_.rate_hz = 10000;
    device_.registers = folder_.write("registers.txt", registers);
    connection_ = open_flow_chip(std::make_unique<ChipModel>(chip_), device_, 3);
  }

  FlowReading move(int dx, int dy) {
    chip_.dx += dx;
    chip_.dy += dy;
    connection_->read(kept_);
    return kept_.reading<FlowReading>(kept_.samples.size() - 1);
  }

  ScratchFolder folder_;
  Chip chip_;
  Device device_;
  KeptSamples kept_;
  std::unique_ptr<Connection> connection_;
};

TEST_F(FlowChip, IsResetAndThenGetsItsRegisterListInOrder) {
  open(DeviceDriver::paa5100je,
       "format 1\n# from the vendor\n0x7F, 0x05\r\n41 B3 // a note\nwait 200\n7f 00\n4d 11\n");
  EXPECT_EQ(chip_.resets, 1);
  EXPECT_THAT(chip_.writes, ElementsAre(Pair(0x541, 0xB3), Pair(0x4D, 0x11)));
  EXPECT_GT(chip_.paused_us, 200'000);
}

TEST_F(FlowChip, Pmw3901CountsAreSignedWordsTurnedIntoOurAxes) {
  chip_.dx = 55;  // from before the start
  open(DeviceDriver::pmw3901);
  const FlowReading flow = move(300, -2);
  EXPECT_EQ(flow.x_counts, 2);
  EXPECT_EQ(flow.y_counts, -300);
  EXPECT_EQ(flow.quality, 90);
  EXPECT_EQ(kept_.samples[0].sensor, 3U);
  EXPECT_EQ(move(0, 0).y_counts, 0);
}

TEST_F(FlowChip, FewFeaturesInTheDarkHaveNoQuality) {
  open(DeviceDriver::pmw3901);
  chip_.squal = 0x18;
  EXPECT_EQ(move(1, 1).quality, 0x18);
  chip_.shutter_high = 0x1F;
  EXPECT_EQ(move(1, 1).quality, 0);
}

TEST_F(FlowChip, Adns3080CountsAreSignedBytesAndAnOverflowIsUnknown) {
  chip_.is_adns = true;
  device_.fields = {"x", "-y"};
  open(DeviceDriver::adns3080, "0A 10\n");
  EXPECT_THAT(chip_.writes, ElementsAre(Pair(0x0A, 0x10)));
  const FlowReading flow = move(-100, 7);
  EXPECT_EQ(flow.x_counts, -100);
  EXPECT_EQ(flow.y_counts, -7);
  EXPECT_TRUE(std::isnan(move(200, 0).x_counts));
  EXPECT_EQ(kept_.events["overrun"], 1);
}

TEST_F(FlowChip, ALooseWireIsAnErrorAndNoMotion) {
  open(DeviceDriver::pmw3901);
  chip_.is_wired = false;
  EXPECT_THAT(error_text([&] { move(0, 0); }),
              HasSubstr("check its power, its chip select and the MISO wire"));
  EXPECT_TRUE(kept_.samples.empty());
}

TEST_F(FlowChip, AnotherChipIsNamedByItsId) {
  chip_.is_adns = true;
  EXPECT_THAT(error_text([&] { open(DeviceDriver::pmw3901); }), HasSubstr("id 0x17"));
  chip_.is_adns = false;
  EXPECT_THAT(error_text([&] { open(DeviceDriver::adns3080); }), HasSubstr("id 0x49"));
}

TEST_F(FlowChip, ABadRegisterListGivesItsLine) {
  for (const char* line : {"80 00", "7F", "7F 100", "wait 5000", "7G 00", "format 2"}) {
    EXPECT_THAT(error_text([&] { open(DeviceDriver::pmw3901, std::string("7F 00\n") + line); }),
                HasSubstr("registers.txt:2: "));
  }
  EXPECT_THAT(error_text([&] { open(DeviceDriver::pmw3901, "# none\n"); }), HasSubstr("has no registers"));
}

}  // namespace
}  // namespace treadlight
