#include "tools/train/commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "host/rig/rig_paths.h"
#include "host/vision/side/tile_classifier.h"
#include "text/words.h"
#include "tools/cli/output_file.h"
#include "tools/train/labels.h"
#include "tools/train/side_replay.h"

namespace treadlight {
namespace {

struct TrainRequest {
  std::vector<std::string> logs;
  std::string rig;
  std::string out;
  std::string camera;
  std::vector<std::string> overrides;
};

/// Of the frames that have a label.
struct Tally {
  std::array<std::int64_t, 3> frames{};  ///< backward, at rest, forward
  std::int64_t right = 0;

  std::int64_t all() const { return frames[0] + frames[1] + frames[2]; }
  double right_pct() const { return 100.0 * static_cast<double>(right) / static_cast<double>(all()); }
};

std::size_t choose_camera(const Rig& rig, const std::string& name) {
  std::vector<std::string> names;
  for (const Sensor& sensor : rig.sensors) {
    const std::vector<CameraRole>& roles = sensor.camera.roles;
    if (std::count(roles.begin(), roles.end(), CameraRole::side) > 0) names.push_back(sensor.name);
  }
  if (names.empty()) throw Error(rig.path + ": has no side camera to train; give one roles: [side]");
  if (name.empty() && names.size() > 1)
    throw Error(rig.path + ": has several side cameras; choose " + listed(names) + " with --camera");
  if (!name.empty() && std::count(names.begin(), names.end(), name) == 0)
    throw Error(
        fmt::format("{}: has no side camera {}; {}", rig.path, in_quotes(name), suggestion(name, names)));
  return sensor_index(rig, name.empty() ? names[0] : name);
}

/// Scores the votes against the labels, and teaches `pupil` if there is one.
Tally go_through(const TrainRequest& request, const Rig& rig, std::size_t camera,
                 const std::vector<Labels>& labels, TileClassifier* pupil) {
  Tally tally;
  for (std::size_t log = 0; log < labels.size(); ++log) {
    replay_side_camera(request.logs[log], rig, camera, [&](const SideFrame& frame) {
      const std::optional<Way> way = labels[log].way_at(frame.middle_ns);
      if (!way) return;
      ++tally.frames[static_cast<int>(*way) + 1];
      if (frame.vote && frame.vote->way == *way) ++tally.right;
      if (pupil == nullptr) return;
      for (const SideVector& vector : frame.vectors) pupil->learn(vector, frame.optics, *way);
    });
  }
  return tally;
}

void require_lessons(const Tally& tally, const std::string& log, const char* witness) {
  constexpr std::int64_t kLeastFrames = 10;
  const std::int64_t travelling = tally.frames[0] + tally.frames[2];
  if (std::min(travelling, tally.frames[1]) >= kLeastFrames) return;
  throw Error(
      fmt::format("{}: by its {}, {} frames show travel and {} rest, and training needs {} of each; "
                  "record more, and check that the camera shares their clock",
                  log, witness, travelling, tally.frames[1], kLeastFrames));
}

int train(const TrainRequest& request) {
  Rig rig = load_rig(request.rig, request.overrides);
  const std::size_t camera = choose_camera(rig, request.camera);
  std::string& classifier_path = rig.sensors[camera].camera.classifier;
  classifier_path.clear();
  std::vector<Labels> labels;
  for (const std::string& log : request.logs) {
    if (reads_file(log, rig, request.out))
      throw Error(request.out + ": is an input of this training; choose another --out");
    labels.emplace_back(log, rig);
  }

  TileClassifier classifier;
  const Tally untrained = go_through(request, rig, camera, labels, &classifier);
  require_lessons(untrained, request.logs.front(), labels.front().witness());
  OutputFile file(request.out);
  file.write(classifier.text());
  file.commit();
  classifier_path = request.out;
  const Tally trained = go_through(request, rig, camera, labels, nullptr);

  fmt::print("Labelled by {}: {} frames forward, {} backward, {} at rest; the robot travels at {:.3g} m/s\n",
             labels.front().witness(), untrained.frames[2], untrained.frames[0], untrained.frames[1],
             labels.front().cruise_m_s());
  fmt::print("Right on these frames: {:.1f} % from the mount alone, {:.1f} % once trained on them\n",
             untrained.right_pct(), trained.right_pct());
  fmt::print("To use it, set sensors.{}.classifier to {}\n", printable(rig.sensors[camera].name),
             printable(request.out));
  return kExitDone;
}

}  // namespace

std::vector<Command> train_commands() {
  const auto request = std::make_shared<TrainRequest>();
  return {
      {"train",
       "Learn a side camera's classifier from logs that truth, wheels or commands label",
       {{"LOG", "Logs of the robot driving and at rest", &request->logs, Need::required},
        {"--rig", "The rig file", &request->rig, Need::required, "RIG"},
        {"--out", "The classifier's file", &request->out, Need::required, "MODEL"},
        {"--camera", "Which side camera, if the rig has several", &request->camera, Need::optional, "NAME"},
        {"--set", "Override a key of the rig", &request->overrides, Need::optional, "KEY=VALUE"}},
       [request] { return train(*request); }}};
}

}  // namespace treadlight
