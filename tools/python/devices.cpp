// `treadlight live` on a thread of its own, for the ROS node.

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <chrono>
#include <future>
#include <mutex>
#include <utility>

#include "capture/devices/sources.h"
#include "tools/live/live_run.h"
#include "tools/python/bindings.h"

namespace treadlight::python {
namespace {

class Devices {
 public:
  Devices(const std::string& rig, const std::vector<std::string>& overrides, const std::string& backend,
          const std::string& learnt, const std::string& out)
      : rig_(load_rig(rig, overrides)) {
    request_.out = out;
    request_.odometer = odometer_options(backend, learnt);
    request_.should_stop = [this](double /*elapsed_s*/) { return is_stopping_.load(); };
    request_.on_state = [this](const State& state) {
      const std::lock_guard lock(mutex_);
      newest_ = state;
    };
    start();
  }
  Devices(const Devices&) = delete;
  Devices& operator=(const Devices&) = delete;
  ~Devices() { is_stopping_ = true; }

  std::optional<State> take() {
    if (run_.valid() && run_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) run_.get();
    const std::lock_guard lock(mutex_);
    return std::exchange(newest_, std::nullopt);
  }

  void stop() {
    is_stopping_ = true;
    if (run_.valid()) request_.odometer.learnt = run_.get().summary.odometer.learnt;
  }

  void reset() {
    stop();
    newest_.reset();
    start();
  }

 private:
  void start() {
    is_stopping_ = false;
    run_ = std::async(std::launch::async, [this] { return run_live(rig_, sources_of(rig_), request_); });
  }

  Rig rig_;
  LiveRequest request_;
  std::atomic<bool> is_stopping_{false};
  std::mutex mutex_;
  std::optional<State> newest_;
  std::future<LiveResult> run_;  // last, since its destructor waits for the thread
};

}  // namespace

void bind_devices(nb::module_& module) {
  using Text = const std::string&;
  const nb::call_guard<nb::gil_scoped_release> without_gil;
  nb::class_<Devices>(module, "Devices")
      .def(nb::init<Text, const std::vector<std::string>&, Text, Text, Text>())
      .def("take", &Devices::take)
      .def("stop", &Devices::stop, without_gil)
      .def("reset", &Devices::reset, without_gil);
}

}  // namespace treadlight::python
