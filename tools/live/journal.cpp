#include "tools/live/journal.h"

#include <atomic>
#include <filesystem>
#include <variant>

#include "capture/devices/connection.h"
#include "geometry/camera_motion.h"
#include "tools/cli/run_record.h"
#include "tools/cli/summary_json.h"
#include "tools/live/spool.h"

namespace treadlight {
namespace {

constexpr std::size_t kRoomBytes = std::size_t{64} << 20;
constexpr std::size_t kFrameRoomBytes = std::size_t{8} << 20;
constexpr std::int64_t kSummaryIntervalNs = 10'000'000'000;

struct Step {
  Sample sample;
  std::optional<State> state;
};

struct Seen {
  std::size_t sensor;
  CameraRole role;
  std::int64_t time_ns;
  Observation observation;
};

struct Frame {
  HeldSample held;
  std::vector<FrameMatch> matches;
};

using Entry = std::variant<Step, Seen, Frame, RunSummary>;

std::string path_in(const std::string& folder, const char* name) {
  return (std::filesystem::path(folder) / name).string();
}

}  // namespace

class Journal::Parts {
 public:
  Parts(std::string folder, const Rig& rig, Console& console)
      : folder_(std::move(folder)),
        console_(console),
        tum_(path_in(folder_, "trajectory.tum"), console),
        csv_(path_in(folder_, "odometry.csv"), console),
        trajectory_([this](std::string_view rows) { tum_.write(rows); },
                    [this](std::string_view rows) { csv_.write(rows); }),
        record_(rig),
        spool_([this](const std::vector<Entry>& batch) { write(batch); }) {}

  void add(Entry entry) {
    if (spool_.offer(std::move(entry), sizeof(Entry), kRoomBytes)) return;
    is_whole_ = false;
    console_.warn_once("slow files",
                       folder_ + ": the disk does not answer, so rows are lost; the estimate goes on");
  }

  // Only an illustration, so it gives way to all else.
  void add_frame(Frame frame) {
    const std::size_t bytes = frame.held.bytes();
    spool_.offer(std::move(frame), bytes, kFrameRoomBytes + bytes);
  }

  bool finish(RunSummary& summary) {
    spool_.finish();
    summary.trajectory = trajectory_.finish();
    for (GrowingFile* file : {&tum_, &csv_}) {
      if (!file->finish()) is_whole_ = false;
    }
    summary.times.write_s = busy_s_;
    summary.warnings = console_.warnings();
    const std::size_t said = summary.warnings.size();
    record_.finish(summary);
    for (std::size_t i = said; i < summary.warnings.size(); ++i)
      console_.say("warning: " + summary.warnings[i]);
    const bool written =
        attempt([&] { write_summary_and_report(folder_, summary, record_.page("live", summary)); });
    return written && is_whole_;
  }

 private:
  template <class Work>
  bool attempt(const Work& work) {
    try {
      work();
      return true;
    } catch (const std::exception& fault) {
      console_.warn_once("summary", fault.what());
      return false;
    }
  }

  void write(const std::vector<Entry>& batch) {
    const std::int64_t start_ns = monotonic_ns();
    for (const Entry& entry : batch)
      attempt([&] { std::visit([this](const auto& item) { take(item); }, entry); });
    tum_.flush();
    csv_.flush();
    busy_s_ += static_cast<double>(monotonic_ns() - start_ns) * 1e-9;
  }

  void take(const Step& step) {
    if (step.state) trajectory_.add(*step.state);
    record_.add(step.sample);
    if (step.state) record_.add(*step.state);
  }

  void take(const Seen& seen) { record_.add(seen.sensor, seen.role, seen.time_ns, seen.observation); }

  void take(const Frame& frame) {
    record_.add_frame(frame.held.sample.sensor, std::get<ImageView>(frame.held.sample.reading),
                      frame.matches);
  }

  // summary.json is kept fresh, so that what has been learnt outlasts a power cut.
  void take(const RunSummary& snapshot) {
    record_.add_snapshot(snapshot.odometer);
    if (monotonic_ns() - summed_ns_ < kSummaryIntervalNs) return;
    summed_ns_ = monotonic_ns();
    RunSummary summary = snapshot;
    summary.trajectory = trajectory_.totals();
    summary.warnings = console_.warnings();
    OutputFile file(path_in(folder_, "summary.json"));
    file.write(summary_json(summary));
    file.commit();
  }

  std::string folder_;
  Console& console_;
  GrowingFile tum_;
  GrowingFile csv_;
  TrajectoryFiles trajectory_;
  RunRecord record_;
  std::atomic<bool> is_whole_{true};
  std::int64_t summed_ns_ = monotonic_ns();
  double busy_s_ = 0;
  Spool<Entry> spool_;
};

std::vector<std::string> Journal::paths(const std::string& folder) {
  return {path_in(folder, "trajectory.tum"), path_in(folder, "odometry.csv"), path_in(folder, "summary.json"),
          path_in(folder, "report.html")};
}

Journal::Journal(const std::string& folder, const Rig& rig, Console& console)
    : parts_(std::make_unique<Parts>(folder, rig, console)) {}

Journal::~Journal() = default;

void Journal::add_sample(const Sample& sample, const std::optional<State>& state) {
  parts_->add(Step{sample, state});
}

void Journal::add_observation(std::size_t sensor, CameraRole role, std::int64_t time_ns,
                              const Observation& observation) {
  parts_->add(Seen{sensor, role, time_ns, observation});
}

void Journal::add_frame(const HeldSample& frame, std::vector<FrameMatch> matches) {
  parts_->add_frame({frame, std::move(matches)});
}

void Journal::add_summary(RunSummary summary) { parts_->add(std::move(summary)); }

bool Journal::finish(RunSummary& summary) { return parts_->finish(summary); }

}  // namespace treadlight
