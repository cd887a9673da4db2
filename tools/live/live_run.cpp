#include "tools/live/live_run.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <exception>
#include <thread>

#include "host/odometer_core.h"
#include "text/timestamps.h"
#include "tools/live/device_threads.h"
#include "tools/live/inbox.h"
#include "tools/live/journal.h"
#include "tools/live/mavlink_link.h"
#include "tools/live/publisher.h"
#include "tools/live/recording.h"
#include "tools/live/status_line.h"

namespace treadlight {
namespace {

constexpr std::chrono::milliseconds kWatchInterval(50);
constexpr double kFirstSampleS = 5;
constexpr std::int64_t kSnapshotIntervalNs = 1'000'000'000;

// Taken once, so that stamps read as dates and yet do not follow when the system's time is set.
std::int64_t unix_from_monotonic_ns() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::nanoseconds>(since_1970).count() - monotonic_ns();
}

double seconds_since(std::int64_t then_ns) { return static_cast<double>(monotonic_ns() - then_ns) * 1e-9; }

class LiveRun {
 public:
  LiveRun(const Rig& rig, std::vector<Source> sources, const LiveRequest& request)
      : rig_(rig),
        request_(request),
        console_(STDERR_FILENO),
        tally_(rig.sensors.size()),
        odometer_(rig, request.odometer, [this](auto&&... seen) { journal_->add_observation(seen...); }),
        publisher_(rig, tally_, [this](const State& state) { send(state); }),
        devices_(std::move(sources), rig, tally_, console_),
        shown_ns_(rig.sensors.size()) {
    if (!request.mavlink.empty()) mavlink_.emplace(request.mavlink, request.mavlink_system, rig, console_);
    std::vector<std::string> files = Journal::paths(request.out);
    if (!request.record.empty()) files.push_back(request.record);
    if (const int number = set_aside(files))
      console_.say("the files of an earlier run now have ." + std::to_string(number) + " in their names");
    if (!request.record.empty()) recording_.emplace(request.record, rig, tally_, console_);
    journal_.emplace(request.out, rig, console_);
  }

  LiveResult run() {
    std::thread estimator([this] { estimate(); });
    attempt([this] {
      devices_.start([this](const Sample& sample) { admit(sample); });
      watch();
    });
    devices_.stop();
    inbox_.close();
    estimator.join();

    LiveResult result{summary(), tally_.frame_latencies()};
    if (recording_) result.is_whole = recording_->finish();
    result.is_whole = journal_->finish(result.summary) && result.is_whole;
    if (fault_) std::rethrow_exception(fault_);
    return result;
  }

 private:
  // The first fault on any thread ends the run, but only after the files are finished.
  template <class Work>
  void attempt(const Work& work) {
    try {
      work();
    } catch (...) {
      if (!has_failed_.exchange(true)) fault_ = std::current_exception();
      inbox_.close();
    }
  }

  // On a device's thread.
  void admit(Sample sample) {
    const std::int64_t arrival_ns = monotonic_ns();
    sample.time_ns =
        add_seconds(sample.time_ns + clock_offset_ns_, rig_.sensors[sample.sensor].source.time_offset_s);
    publisher_.sample_arrived(sample);
    if (inbox_.put(hold(sample, arrival_ns))) tally_.drop(sample.sensor, "overload");
  }

  void send(const State& state) {
    if (mavlink_) mavlink_->send(state);
    if (request_.on_state) request_.on_state(state);
  }

  void estimate() {
    attempt([this] {
      while (const std::optional<HeldSample> held = inbox_.take()) {
        if (fuse(*held)) keep(*held);
        if (request_.on_fused) request_.on_fused(held->sample);
      }
    });
  }

  bool fuse(const HeldSample& held) {
    const std::int64_t start_ns = monotonic_ns();
    const std::string& name = rig_.sensors[held.sample.sensor].name;
    std::optional<State> state;
    try {
      state = odometer_.push(held.sample);
    } catch (const Error& misfit) {
      // A camera that contradicts its calibration will go on doing so. A line may just be garbled.
      if (held.is_frame()) throw Error("sensors." + name + ".device: " + misfit.what());
      tally_.drop(held.sample.sensor, "does not fit the rig");
      console_.warn_once(name + " misfit", name + ": " + misfit.what());
      return false;
    }
    if (state) publisher_.state_estimated(*state);
    tally_.fused(monotonic_ns() - held.arrival_ns, held.is_frame());
    (held.is_frame() ? times_.cameras_s : times_.other_sensors_s) += seconds_since(start_ns);
    journal_->add_sample(held.sample, state);
    return true;
  }

  void keep(const HeldSample& held) {
    if (recording_) recording_->add(held);
    const auto is_due = [&](std::int64_t& last_ns) {
      if (held.sample.time_ns - last_ns < kSnapshotIntervalNs) return false;
      last_ns = held.sample.time_ns;
      return true;
    };
    if (held.is_frame() && is_due(shown_ns_[held.sample.sensor]))
      journal_->add_frame(held, odometer_.matches(held.sample.sensor));
    if (is_due(summed_ns_)) journal_->add_summary(summary());
  }

  RunSummary summary() const {
    RunSummary summary;
    for (const Sensor& sensor : rig_.sensors) summary.sensor_names.push_back(sensor.name);
    summary.odometer = odometer_.summary();
    tally_.add_to(summary.odometer);
    summary.times = times_;
    summary.times.total_s = seconds_since(start_ns_);
    return summary;
  }

  void watch() {
    StatusLine status(rig_, tally_);
    const std::int64_t start_ns = monotonic_ns();
    double shown_s = 0;
    while (!has_failed_ && !request_.should_stop(seconds_since(start_ns))) {
      if (mavlink_) mavlink_->keep_alive();
      publisher_.keep_alive(monotonic_ns() + clock_offset_ns_);
      std::this_thread::sleep_for(kWatchInterval);
      const double elapsed_s = seconds_since(start_ns);
      if (elapsed_s - shown_s < 1) continue;
      shown_s = elapsed_s;
      if (elapsed_s > kFirstSampleS) name_silent_sensors();
      if (console_.is_terminal()) console_.show_status(status.text(publisher_.last_sent(), elapsed_s));
    }
    name_silent_sensors();
  }

  void name_silent_sensors() {
    const std::vector<SensorTally> sensors = tally_.sensors();
    for (std::size_t i = 0; i < sensors.size(); ++i) {
      const Sensor& sensor = rig_.sensors[i];
      if (sensors[i].arrived > 0 || sensor.type == SensorType::command) continue;
      console_.warn_once(sensor.name + " silent", sensor.name + ": no sample has come from " +
                                                      sensor.device.path +
                                                      "; check its sender and its wires");
    }
  }

  const Rig& rig_;
  const LiveRequest& request_;
  const std::int64_t start_ns_ = monotonic_ns();
  const std::int64_t clock_offset_ns_ = unix_from_monotonic_ns();
  Console console_;
  Tally tally_;
  OdometerCore odometer_;
  Inbox inbox_;
  std::optional<MavlinkLink> mavlink_;
  Publisher publisher_;
  DeviceThreads devices_;
  std::optional<Recording> recording_;
  std::optional<Journal> journal_;
  std::atomic<bool> has_failed_{false};
  std::exception_ptr fault_;

  // The estimator's thread has these, and the Odometer, to itself.
  StageTimes times_;
  std::vector<std::int64_t> shown_ns_;
  std::int64_t summed_ns_ = 0;
};

}  // namespace

LiveResult run_live(const Rig& rig, std::vector<Source> sources, const LiveRequest& request) {
  return LiveRun(rig, std::move(sources), request).run();
}

}  // namespace treadlight
