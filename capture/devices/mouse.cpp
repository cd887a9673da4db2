#include "capture/devices/mouse.h"

#include <fcntl.h>
#include <libevdev/libevdev.h>

#include <algorithm>
#include <cerrno>
#include <ctime>

#include "capture/devices/flow_axes.h"
#include "capture/devices/node.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr double kDefaultRateHz = 125;
// The slowest mice report every 10 ms while they move, so a longer silence is rest.
constexpr std::int64_t kReportGapNs = 12'000'000;

using Events = std::unique_ptr<libevdev, void (*)(libevdev*)>;

void require(int result, const Node& node, const char* action) {
  if (result >= 0) return;
  errno = result == -EINVAL ? ENOTTY : -result;
  node.fail(action);
}

Events events_of(const Node& node) {
  libevdev* events = nullptr;
  require(libevdev_new_from_fd(node.descriptor(), &events), node, "describe itself");
  return {events, libevdev_free};
}

bool is_mouse(const Events& events) {
  return libevdev_has_event_code(events.get(), EV_REL, REL_X) != 0 &&
         libevdev_has_event_code(events.get(), EV_REL, REL_Y) != 0;
}

class Mouse : public Connection {
 public:
  Mouse(const std::string& path, const Device& device, std::size_t sensor)
      : node_(Node::open(path, O_RDONLY)),
        events_(events_of(node_)),
        sensor_(sensor),
        axes_(device),
        period_ns_(std::llround(1e9 / (device.rate_hz > 0 ? device.rate_hz : kDefaultRateHz))) {
    if (!is_mouse(events_)) {
      throw Error(printable(path) + " is " + in_quotes(libevdev_get_name(events_.get())) +
                  ", which is no mouse; take the right path from \"treadlight doctor\"");
    }
    require(libevdev_set_clock_id(events_.get(), CLOCK_MONOTONIC), node_, "change its clock");
    require(libevdev_grab(events_.get(), LIBEVDEV_GRAB), node_, "leave the pointer alone");
  }

  void read(Receiver& receiver) override {
    node_.wait(static_cast<int>(std::min<std::int64_t>(period_ns_ / 2'000'000 + 1, kWaitMs)));
    // Taken first: whatever happened before now is in the queue that is emptied next.
    const std::int64_t quiet_until_ns = monotonic_ns() - kReportGapNs;
    input_event event{};
    int status = 0;
    while ((status = libevdev_next_event(events_.get(), LIBEVDEV_READ_FLAG_NORMAL, &event)) != -EAGAIN) {
      require(status, node_, "read");
      if (status == LIBEVDEV_READ_STATUS_SYNC) {
        receiver.notice(sensor_, "overrun", "");
        counts_lost_ = true;
      }
      if (event.type == EV_REL && event.code <= REL_Y) report_[event.code] += event.value;
      if (event.type == EV_SYN && event.code == SYN_REPORT)
        end_report(std::int64_t{event.input_event_sec} * 1'000'000'000 + event.input_event_usec * 1000,
                   receiver);
    }
    if (quiet_until_ns - sent_ns_ >= period_ns_ && quiet_until_ns >= reported_ns_)
      send(quiet_until_ns, receiver);
  }

 private:
  // Readings end where reports do, so that each covers just the time in which its counts were made.
  void end_report(std::int64_t time_ns, Receiver& receiver) {
    for (std::size_t i = 0; i < counts_.size(); ++i) counts_[i] += std::exchange(report_[i], 0);
    reported_ns_ = time_ns;
    if (time_ns - sent_ns_ >= period_ns_ * 9 / 10) send(time_ns, receiver);
  }

  void send(std::int64_t time_ns, Receiver& receiver) {
    receiver.take({sensor_, time_ns, counts_lost_ ? unknown_flow() : axes_.reading(counts_)});
    counts_ = {};
    counts_lost_ = false;
    sent_ns_ = time_ns;
  }

  Node node_;
  Events events_;
  std::size_t sensor_;
  FlowAxes axes_;
  std::int64_t period_ns_;
  std::array<int, 2> report_{};
  std::array<int, 2> counts_{};
  bool counts_lost_ = false;
  std::int64_t reported_ns_ = 0;
  std::int64_t sent_ns_ = monotonic_ns();
};

}  // namespace

std::unique_ptr<Connection> open_mouse(const std::string& path, const Device& device, std::size_t sensor) {
  return std::make_unique<Mouse>(path, device, sensor);
}

std::optional<std::string> mouse_name(const std::string& path) {
  const Node node = Node::open(path, O_RDONLY);
  const Events events = events_of(node);
  if (!is_mouse(events)) return std::nullopt;
  return libevdev_get_name(events.get());
}

}  // namespace treadlight
