#include "capture/devices/text_lines.h"

#include <fmt/format.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

#include "capture/devices/clock_map.h"
#include "capture/devices/line_format.h"
#include "capture/devices/ports.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr std::size_t kLongestLine = 1024;
constexpr int kMidLineMs = 20;  // a port that speaks this soon after opening may be in the middle of a line
constexpr int kMostDatagrams = 256;
constexpr std::int64_t kLongestBacklogNs = 2'000'000'000;
constexpr std::int64_t kLeastStepNs = 1000;
constexpr std::int64_t kStepsOfAWrongUnit = 5;
constexpr const char* kDamagedLine = "damaged line";

class TextLines : public Connection {
 public:
  TextLines(const std::string& path, const Rig& rig, const std::vector<std::size_t>& sensors)
      : is_udp_(rig.sensors[sensors[0]].device.driver == DeviceDriver::udp),
        node_(is_udp_ ? open_udp(path, UdpRole::listen) : open_serial(path, baud_of(rig, sensors))),
        skips_line_(!is_udp_ && node_.wait(kMidLineMs)),
        clock_(0x1p32 * line_time_unit_s(rig.sensors[sensors[0]])) {
    for (const std::size_t sensor : sensors)
      feeds_.push_back({sensor, {rig.sensors[sensor], rig.drive}, {}, 0});
  }

  void read(Receiver& receiver) override {
    if (!node_.wait(kWaitMs)) return;
    if (is_udp_) {
      ssize_t size = 0;
      for (int i = 0;
           i < kMostDatagrams && (size = recv(node_.descriptor(), bytes_.data(), bytes_.size(), 0)) >= 0;
           ++i) {
        take_bytes(size, receiver);
        end_line(receiver);
      }
    } else {
      take_bytes(node_.read(bytes_.data(), bytes_.size()), receiver);
    }
    pass_on(monotonic_ns(), receiver);
  }

 private:
  struct Feed {
    std::size_t sensor;
    LineFormat format;
    std::optional<std::int64_t> last_device_ns;
    std::int64_t last_ns;
  };

  struct Parsed {
    Feed* feed;
    Sample sample;
    std::optional<std::int64_t> device_ns;
  };

  static int baud_of(const Rig& rig, const std::vector<std::size_t>& sensors) {
    int baud = 0;
    for (const std::size_t sensor : sensors) baud = std::max(baud, rig.sensors[sensor].device.baud);
    return baud;
  }

  void take_bytes(std::size_t size, Receiver& receiver) {
    for (const char byte : std::string_view(bytes_.data(), size)) {
      const bool ends_line = byte == '\n' || byte == '\r';
      if (!ends_line) line_ += byte;
      // As at a wrong speed, where no line end may come. The rest of that line is passed over.
      const bool overflows = line_.size() > kLongestLine;
      if (ends_line || overflows) end_line(receiver);
      if (overflows) skips_line_ = true;
    }
  }

  void end_line(Receiver& receiver) {
    if (!std::exchange(skips_line_, false) && !trimmed(line_).empty() && line_[0] != '#') take_line(receiver);
    line_.clear();
  }

  void take_line(Receiver& receiver) {
    const bool sound = split_line(line_, cells_);
    bool claimed = false;
    for (Feed& feed : feeds_) {
      if (!feed.format.is_for(cells_)) continue;
      claimed = true;
      Sample sample{feed.sensor, 0, {}};
      std::optional<std::int64_t> device_ns;
      const std::string fault = line_.size() > kLongestLine ? "it is far too long"
                                : !sound                    ? "its checksum is wrong"
                                                            : feed.format.parse(cells_, sample, device_ns);
      if (!fault.empty()) {
        receiver.drop(feed.sensor, kDamagedLine, 1,
                      fmt::format("skipped the line {}, since {}; if all are like it, check the device's {}",
                                  in_quotes(line_), fault, is_udp_ ? "fields" : "fields and baud"));
        continue;
      }
      parsed_.push_back({&feed, sample, device_ns});
    }
    if (claimed) return;
    receiver.notice(
        feeds_[0].sensor, "line of no sensor",
        fmt::format("the line {} opens with no sensor's tag; if all are like it, check the device's {}",
                    in_quotes(line_), is_udp_ ? "tag" : "tag and baud"));
  }

  void pass_on(std::int64_t arrival_ns, Receiver& receiver) {
    if (!clock_has_begun_) begin_clock(arrival_ns);
    for (auto& [feed, sample, device_ns] : parsed_) {
      const std::int64_t time_ns =
          device_ns ? mapped(*device_ns, arrival_ns, feed->sensor, receiver) : arrival_ns;
      // Lines that arrive together still follow each other, unless the device itself repeats a stamp.
      if (!device_ns || device_ns != feed->last_device_ns)
        feed->last_ns = std::max(time_ns, feed->last_ns + kLeastStepNs);
      feed->last_device_ns = device_ns;
      sample.time_ns = feed->last_ns;
      receiver.take(sample);
    }
    parsed_.clear();
  }

  // The first lines have waited while the other devices were opened. Only the last of them is fresh.
  void begin_clock(std::int64_t arrival_ns) {
    std::optional<std::int64_t> first_ns;
    std::int64_t span_ns = 0;
    for (const Parsed& line : parsed_) {
      if (!line.device_ns) continue;
      if (!first_ns) first_ns = line.device_ns;
      if (*line.device_ns - *first_ns < kLongestBacklogNs)
        span_ns = std::max(span_ns, *line.device_ns - *first_ns);
    }
    if (first_ns) clock_.map(*first_ns, arrival_ns - span_ns);
    clock_has_begun_ = first_ns.has_value();
  }

  std::int64_t mapped(std::int64_t device_ns, std::int64_t arrival_ns, std::size_t sensor,
                      Receiver& receiver) {
    const std::int64_t steps = clock_.steps();
    const std::int64_t time_ns = clock_.map(device_ns, arrival_ns);
    if (clock_.steps() == steps) return time_ns;
    // A reset is rare. A wrong unit makes a step of every few samples or seconds.
    quick_steps_ = arrival_ns - last_step_ns_ < 5'000'000'000 ? quick_steps_ + 1 : 0;
    last_step_ns_ = arrival_ns;
    receiver.notice(
        sensor, "device clock step",
        quick_steps_ < kStepsOfAWrongUnit
            ? ""
            : "its clock does not keep time with ours; set the device's time_unit to s, ms, us or ns");
    return time_ns;
  }

  bool is_udp_;
  Node node_;
  bool skips_line_;
  std::vector<Feed> feeds_;
  std::vector<Parsed> parsed_;
  ClockMap clock_;
  bool clock_has_begun_ = false;
  std::int64_t last_step_ns_ = 0;
  std::int64_t quick_steps_ = 0;
  std::array<char, 65536> bytes_{};
  std::string line_;
  Cells cells_;
};

}  // namespace

std::unique_ptr<Connection> open_text_lines(const std::string& path, const Rig& rig,
                                            const std::vector<std::size_t>& sensors) {
  return std::make_unique<TextLines>(path, rig, sensors);
}

}  // namespace treadlight
