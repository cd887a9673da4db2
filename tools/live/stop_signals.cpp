#include "tools/live/stop_signals.h"

#include <atomic>
#include <cstdint>

#include "capture/devices/connection.h"

namespace treadlight {
namespace {

constexpr std::array<int, 3> kStops = {SIGINT, SIGTERM, SIGHUP};

std::atomic<std::int64_t> first_raised_ns{0};

void on_stop(int number) {
  const std::int64_t now_ns = monotonic_ns();
  std::int64_t first_ns = 0;
  if (first_raised_ns.compare_exchange_strong(first_ns, now_ns) || now_ns - first_ns < 1'000'000'000) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

StopSignals::StopSignals() {
  first_raised_ns = 0;
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  struct sigaction stop {};
  stop.sa_handler = on_stop;
  stop.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < kStops.size(); ++i) {
    sigaction(kStops[i], &stop, &previous_[i]);
    if (kStops[i] == SIGHUP && previous_[i].sa_handler == SIG_IGN)
      std::signal(SIGHUP, SIG_IGN);  // under nohup
  }
}

StopSignals::~StopSignals() {
  if (raised()) return;  // the second of a pair may still be on its way
  for (std::size_t i = 0; i < kStops.size(); ++i) sigaction(kStops[i], &previous_[i], nullptr);
}

bool StopSignals::raised() const { return first_raised_ns != 0; }

}  // namespace treadlight
