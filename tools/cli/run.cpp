#include "tools/cli/run.h"

#include <fmt/format.h>

#include <chrono>
#include <cstdio>
#include <filesystem>
#include <list>
#include <utility>

#include "capture/logs/log_reader.h"
#include "capture/logs/truth_reader.h"
#include "capture/recording/trajectory_bag.h"
#include "host/odometer_core.h"
#include "host/rig/rig_paths.h"
#include "host/rig/rig_text.h"
#include "text/words.h"
#include "tools/cli/interruption.h"
#include "tools/cli/kitti_poses.h"
#include "tools/cli/output_file.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/run_record.h"
#include "tools/cli/summary_json.h"
#include "tools/cli/trajectory_files.h"
#include "tools/inspect/guess_rig.h"

namespace treadlight {
namespace {

class Stopwatch {
 public:
  /// Seconds since the last lap, or since construction.
  double lap() {
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now - std::exchange(last_, now)).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

OdometerOptions odometer_options(const RunRequest& request) {
  return {request.backend, request.learnt.empty() ? Learnt() : read_learnt(request.learnt)};
}

/// Without its folders, so that a report that is passed on does not show them.
std::string log_name(const std::string& log) {
  const std::filesystem::path path = std::filesystem::absolute(log).lexically_normal();
  return (path.has_filename() ? path : path.parent_path()).filename().string();
}

/// The guesses are printed at once, since a wrong one may be why the run fails.
Rig rig_for(const RunRequest& request, std::vector<std::string>& guesses) {
  if (!request.rig.empty()) return load_rig(request.rig, request.overrides);
  const GuessedRig guessed = guess_rig(request.log);
  Rig rig = load_rig_text(guessed.text, "the guessed rig", request.overrides);
  std::string names;
  for (const Sensor& sensor : rig.sensors) names += (names.empty() ? "" : ", ") + sensor.name;
  std::printf("No --rig was given, so one was made from the log, with: %s\n", printable(names).c_str());
  for (const std::string& guess : guessed.guesses) {
    std::printf("  guessed: %s\n", printable(guess).c_str());
    guesses.push_back(guess);
  }
  std::printf("To correct it, save it with treadlight init.\n");
  std::fflush(stdout);
  return rig;
}

// Inputs are opened before outputs, so that bad input leaves not even a folder behind.
class Run {
 public:
  explicit Run(const RunRequest& request)
      : request_(request),
        rig_(rig_for(request, summary_.guesses)),
        odometer_(std::in_place, rig_, odometer_options(request),
                  [this](auto&&... seen) { record_.add(seen...); }),
        record_(rig_),
        log_(request.log, rig_, request.threads),
        truth_(request.log, rig_),
        tum_(output_path("trajectory.tum")),
        csv_(output_path("odometry.csv")),
        json_(output_path("summary.json")),
        report_(output_path("report.html")),
        trajectory_(tum_, csv_, [this](const State& state) { write_extras(state); }) {
    if (request.kitti) kitti_.emplace(rig_, open_extra("poses.kitti.txt"));
    if (request.mcap) bag_.emplace(open_extra("trajectory.mcap"));
  }

  RunSummary run() {
    replay();
    Stopwatch stage;
    summarise();
    if (bag_) bag_->finish();
    summary_.times.report_s += stage.lap();
    summary_.times.total_s = total_.lap();
    report_.write(record_.page(log_name(request_.log), summary_));
    json_.write(summary_json(summary_));
    interruption_.check();
    std::vector<OutputFile*> files{&tum_, &csv_, &json_, &report_};
    for (OutputFile& extra : extras_) files.push_back(&extra);
    OutputFile::commit_together(files);
    return summary_;
  }

 private:
  std::string output_path(const char* name) const {
    std::string path = (std::filesystem::path(request_.out) / name).string();
    if (reads_file(request_.log, rig_, path))
      throw Error(path + ": is an input of this run; choose another --out");
    return path;
  }

  TrajectoryFiles::Write open_extra(const char* name) {
    return [&file = extras_.emplace_back(output_path(name))](std::string_view bytes) { file.write(bytes); };
  }

  void write_extras(const State& state) {
    if (kitti_) kitti_->add(state);
    if (bag_) bag_->add(state);
  }

  void replay() {
    ProgressBar progress("Running");
    StageTimes& times = summary_.times;
    while (const Sample* sample = log_.next()) {
      interruption_.check();
      Stopwatch stage;
      const std::optional<State> state = push_from_log(*odometer_, *sample, log_, request_.log);
      (std::holds_alternative<ImageView>(sample->reading) ? times.cameras_s : times.other_sensors_s) +=
          stage.lap();
      record_.add(*sample, state, *odometer_);
      times.report_s += stage.lap();
      if (kitti_) kitti_->add(*sample, state);
      if (state) trajectory_.add(*state);
      times.write_s += stage.lap();
      progress.show(log_.fraction_read());
    }
  }

  void summarise() {
    summary_.odometer = odometer_->summary();
    odometer_.reset();  // the checks and the report then work in its memory
    summary_.trajectory = trajectory_.finish();
    summary_.warnings = log_.warnings();
    const std::vector<SkippedByReason> skipped = log_.skipped();
    for (std::size_t i = 0; i < rig_.sensors.size(); ++i) {
      summary_.sensor_names.push_back(rig_.sensors[i].name);
      for (const auto& [reason, samples] : skipped[i]) {
        summary_.odometer.sensors[i].dropped[reason] += samples.count;
        summary_.warnings.push_back(skip_warning(rig_.sensors[i].name, samples));
      }
    }
    require_a_trajectory();
    record_.finish(summary_, &truth_);
    if (truth_.skipped().count > 0) summary_.warnings.push_back(skip_warning("truth", truth_.skipped()));
    summary_.times.read_s = log_.reading_seconds();
  }

  void require_a_trajectory() const {
    if (summary_.trajectory.poses >= 2) return;
    std::string drops;
    for (std::size_t i = 0; i < rig_.sensors.size(); ++i) {
      const std::string counts = counts_text(summary_.odometer.sensors[i].dropped);
      if (!counts.empty()) drops += fmt::format(" ({} dropped {})", rig_.sensors[i].name, counts);
    }
    throw Error(fmt::format(
        "{}: has too little that is usable for a trajectory{}; check its times and values against the rig",
        request_.log, drops));
  }

  const RunRequest& request_;
  Stopwatch total_;
  RunSummary summary_;
  Rig rig_;
  std::optional<OdometerCore> odometer_;
  RunRecord record_;
  LogReader log_;
  TruthReader truth_;
  InterruptionGuard interruption_;
  OutputFile tum_;
  OutputFile csv_;
  OutputFile json_;
  OutputFile report_;
  std::list<OutputFile> extras_;
  std::optional<KittiPoses> kitti_;
  std::optional<TrajectoryBag> bag_;
  TrajectoryFiles trajectory_;
};

}  // namespace

std::string skip_warning(const std::string& owner, const Skipped& skipped) {
  if (skipped.count == 1) return fmt::format("{}: skipped one sample: {}", owner, skipped.first);
  return fmt::format("{}: skipped {} samples, the first at {}", owner, skipped.count, skipped.first);
}

std::optional<State> push_from_log(OdometerCore& odometer, const Sample& sample, const LogReader& reader,
                                   const std::string& log) {
  try {
    return odometer.push(sample);
  } catch (const Error& error) {
    const bool is_frame = std::holds_alternative<ImageView>(sample.reading);
    throw Error(fmt::format("{}: {}", is_frame ? reader.frame_place() : log, error.what()));
  }
}

RunSummary run_log(const RunRequest& request) {
  RunSummary summary = Run(request).run();
  for (const std::string& warning : summary.warnings)
    std::fprintf(stderr, "warning: %s\n", printable(warning).c_str());
  std::printf("%sResults are in %s\n", summary_text(summary).c_str(), printable(request.out).c_str());
  return summary;
}

}  // namespace treadlight
