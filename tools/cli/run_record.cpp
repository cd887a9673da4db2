#include "tools/cli/run_record.h"

#include <algorithm>
#include <cmath>

#include "host/odometer_core.h"
#include "tools/check/checker.h"
#include "tools/cli/body_truth.h"
#include "tools/report/report.h"
#include "tools/report/verdict.h"
#include "tools/report/wheels_alone.h"

namespace treadlight {
namespace {

constexpr std::size_t kMostSnapshots = 192;
constexpr std::int64_t kFirstSnapshotPeriodNs = 100'000'000;
constexpr std::size_t kMostLearntPlotted = 96;

}  // namespace

class RunRecord::Parts {
 public:
  explicit Parts(const Rig& its_rig)
      : rig(its_rig), checker(rig), steps(rig), wheels_alone(rig), trace(rig), frames(rig) {}

  bool is_snapshot_due() const { return !trace.points().empty() && snapshots.is_due(trace.latest_ns()); }

  Snapshot snapshot_of(const Summary& summary) {
    Snapshot snapshot{trace.latest_ns(), {}, {}};
    for (const SensorCounts& counts : summary.sensors) {
      snapshot.sensors.push_back({counts.used, 0});
      for (const auto& reason : counts.dropped) snapshot.sensors.back().dropped += reason.second;
    }
    for (const auto& named : summary.learnt) {
      const bool is_new =
          std::find(learnt_names.begin(), learnt_names.end(), named.first) == learnt_names.end();
      if (is_new && learnt_names.size() < kMostLearntPlotted) learnt_names.push_back(named.first);
    }
    for (const std::string& name : learnt_names) {
      const auto found = summary.learnt.find(name);
      snapshot.learnt.push_back(found == summary.learnt.end() ? LearntValue{NAN, NAN} : found->second);
    }
    return snapshot;
  }

  const Rig& rig;
  Checker checker;
  SensorSteps steps;
  WheelsAlone wheels_alone;
  Trace trace;
  SampleFrames frames;
  Thinned<Snapshot> snapshots{kMostSnapshots, kFirstSnapshotPeriodNs};
  std::vector<std::string> learnt_names;
  bool has_fault = false;
};

RunRecord::RunRecord(const Rig& rig) : parts_(std::make_unique<Parts>(rig)) {}

RunRecord::~RunRecord() = default;

void RunRecord::add(std::size_t sensor, CameraRole role, std::int64_t time_ns,
                    const Observation& observation) {
  parts_->checker.add(sensor, role, time_ns, observation);
  if (const auto step = parts_->steps.add(sensor, role, time_ns, observation)) parts_->trace.add_step(*step);
}

void RunRecord::add(const Sample& sample, const std::optional<State>& state, const OdometerCore& odometer) {
  add(sample);
  if (!state) return;
  add(*state);
  if (parts_->is_snapshot_due()) add_snapshot(odometer.summary());
  const auto* picture = std::get_if<ImageView>(&sample.reading);
  if (picture != nullptr && parts_->frames.wants(sample.sensor, state->time_ns))
    add_frame(sample.sensor, *picture, odometer.matches(sample.sensor));
}

void RunRecord::add(const Sample& sample) {
  parts_->checker.add(sample);
  if (const auto step = parts_->steps.add(sample)) parts_->trace.add_step(*step);
  if (const auto pose = parts_->wheels_alone.push(sample)) parts_->trace.add_wheels_alone(*pose);
}

void RunRecord::add(const State& state) { parts_->trace.add_state(state); }

void RunRecord::add_snapshot(const Summary& summary) {
  if (parts_->is_snapshot_due()) parts_->snapshots.add(parts_->snapshot_of(summary));
}

void RunRecord::add_frame(std::size_t sensor, const ImageView& picture,
                          const std::vector<FrameMatch>& matches) {
  const std::int64_t time_ns = parts_->trace.latest_ns();
  if (parts_->frames.wants(sensor, time_ns)) parts_->frames.add(sensor, time_ns, picture, matches);
}

void RunRecord::finish(RunSummary& summary, TruthReader* truth) {
  Parts& parts = *parts_;
  // The summary now holds what the readers skipped as well, which has no time.
  Snapshot last = parts.snapshot_of(summary.odometer);
  for (std::size_t sensor = 0; sensor < last.sensors.size() && !parts.snapshots.items().empty(); ++sensor)
    last.sensors[sensor].dropped = parts.snapshots.items().back().sensors[sensor].dropped;
  parts.snapshots.items().push_back(std::move(last));

  std::optional<BodyTruth> body;
  if (truth != nullptr) body.emplace(*truth, parts.rig.truth_mount);
  parts.trace.finish([&]() -> std::optional<Waypoint> {
    const std::optional<TimedPose> next = body ? body->next() : std::nullopt;
    if (!next) return std::nullopt;
    return waypoint_of(next->time_ns, next->pose.position_m, next->pose.orientation);
  });
  if (const auto errors = truth_errors(parts.trace.points())) {
    summary.against_truth = to_text(*errors);
  } else if (truth != nullptr && parts.rig.truth) {
    summary.warnings.emplace_back(
        "truth: none of it lies within the run; check its time_unit and time_offset_s");
  }
  for (const Finding& finding : parts.checker.finish()) {
    if (finding.severity != Severity::fault) continue;
    parts.has_fault = true;
    summary.warnings.push_back(to_line(finding));
  }
}

std::string RunRecord::page(const std::string& title, const RunSummary& summary) const {
  const Parts& parts = *parts_;
  Report report{parts.rig,
                summary.odometer,
                parts.trace.points(),
                parts.trace.sensor_points(),
                parts.snapshots.items(),
                parts.learnt_names};
  report.title = title;
  report.warnings = summary.warnings;
  for (const std::string& guess : summary.guesses) report.warnings.push_back("Guessed: " + guess);
  report.has_fault = parts.has_fault;
  for (std::size_t sensor = 0; sensor < parts.rig.sensors.size(); ++sensor) {
    const StreamClock& clock = parts.checker.clock(sensor);
    report.streams.push_back({clock.period_s(), clock.longest_gap().length_s});
  }
  report.frames = parts.frames.chosen();
  const StageTimes& times = summary.times;
  for (const Stage& stage :
       {Stage{"reading and decoding", times.read_s}, Stage{"odometer: cameras", times.cameras_s},
        Stage{"odometer: other sensors", times.other_sensors_s}, Stage{"checks and report", times.report_s},
        Stage{"writing", times.write_s}}) {
    if (stage.seconds > 0) report.stages.push_back(stage);
  }
  report.total_s = times.total_s;
  return report_html(report);
}

}  // namespace treadlight
