#include "tools/inspect/guess_rig.h"

#include <algorithm>
#include <filesystem>

#include "capture/logs/truth_reader.h"
#include "capture/logs/usual_fields.h"
#include "host/rig/rig_text.h"
#include "text/words.h"
#include "tools/inspect/excerpt.h"
#include "tools/inspect/guess_cameras.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

// Stamps that lead or lag the bag's time by more than this, against each other, are on different clocks.
constexpr double kMaxLatencyS = 2;
constexpr double kLeastTruthHz = 3;

bool has_several_clocks(const RigDraft& draft) {
  std::vector<double> leads_s;
  for (const SensorType type :
       {SensorType::camera, SensorType::imu, SensorType::wheels, SensorType::odometry}) {
    const std::vector<Candidate> candidates = draft.candidates(type);
    if (!candidates.empty()) leads_s.push_back(candidates[0].stream->stamp_lead_s);
  }
  const auto [least, most] = std::minmax_element(leads_s.begin(), leads_s.end());
  return !leads_s.empty() && *most - *least > kMaxLatencyS;
}

bool has_kitti_layout(const Survey& survey) {
  return std::any_of(survey.streams.begin(), survey.streams.end(), [](const LogStream& stream) {
    return stream.type == "oxts" ||
           (stream.type == "pictures" && (stream.name == "image_0" || stream.name == "image_2"));
  });
}

void guess_flow_and_range(RigDraft& draft) {
  const std::vector<Candidate> chips = draft.candidates(SensorType::flow);
  std::string range_name;
  for (const Candidate& range : draft.candidates(SensorType::range)) {
    DraftBlock& sensor = draft.add_sensor("range", "range", range);
    if (const auto mount = draft.body_from(range.stream->frame))
      sensor.set("mount", yaml_mount({{}, mount->translation_m}), "from tf or the URDF");
    if (chips.empty() || !range_name.empty())
      sensor.leave_out("if it looks down, name it in a camera's height_from");
    if (sensor.is_used()) range_name = sensor.name();
  }
  for (const Candidate& chip : chips) {
    DraftBlock& sensor = draft.add_sensor("flow", "flow", chip);
    sensor.guess("counts_per_rad", "500", "usual for a PMW3901; a mouse on the ground has counts_per_m");
    sensor.guess("mount", yaml_mount({{}, {0, 0, range_name.empty() ? 0.1 : 0}}),
                 "measure it, and check which way its x points");
    if (!range_name.empty())
      sensor.guess("height_from", range_name, "it is taken to look down beside the chip");
    if (draft.measures_travel || &chip != chips.data())
      sensor.leave_out("its scale and mount are not known; give those to use it");
  }
}

void guess_truth(RigDraft& draft) {
  std::vector<Candidate> poses = draft.candidates(std::nullopt);
  std::stable_partition(poses.begin(), poses.end(),
                        [](const Candidate& pose) { return is_named_as_truth(pose.stream->name); });
  for (const Candidate& pose : poses) {
    const LogStream& stream = *pose.stream;
    const bool is_named = is_named_as_truth(stream.name);
    const bool is_an_estimate =
        stream.offers[0].type == SensorType::odometry || stream.clock.period_s() * kLeastTruthHz > 1 ||
        has_any(words_of(stream.name),
                {"goal", "amcl", "slam", "odom", "odometry", "trajectory", "estimate"});
    if (!is_named && is_an_estimate) continue;
    DraftBlock& truth = draft.truth.emplace("truth");
    truth.set_source(stream, draft.columns_of(pose));
    if (!is_named) truth.leave_out("these are poses, but the log does not say that they are true ones");
    draft.mentioned.insert(stream.name);
    return;
  }
  // KITTI keeps the poses of sequences/NN in poses/NN.txt.
  std::error_code ignored;
  const std::string kitti =
      "../../poses/" + fs::canonical(draft.survey.log, ignored).filename().string() + ".txt";
  if (has_kitti_layout(draft.survey) && fs::exists(fs::path(draft.survey.log) / kitti, ignored))
    draft.truth.emplace("truth").set("source", yaml_text(kitti));
}

// The truth is only a comparison, so one that cannot be read must not stop a run.
void try_truth(RigDraft& draft) {
  const Rig rig = load_rig_text(draft.text().text, "the guessed rig");
  try {
    const TruthReader truth(draft.survey.log, rig);
  } catch (const Error& error) {
    if (draft.truth) draft.truth->leave_out(error.what());
  }
}

[[noreturn]] void fail_without_sensors(const Survey& survey) {
  std::vector<std::string> names;
  names.reserve(survey.streams.size());
  for (const LogStream& stream : survey.streams) names.push_back(stream.name);
  throw Error(survey.log + ": no camera, IMU, wheels or odometry could be made out in " + listed(names) +
              "; write a rig whose columns name the values (docs/rig.md)");
}

}  // namespace

GuessedRig guess_rig(const std::string& log) {
  const Survey survey = survey_log(log);
  RigDraft draft(survey);
  draft.uses_bag_time = has_several_clocks(draft);
  draft.is_car = has_kitti_layout(survey);
  guess_drive(draft);
  const std::vector<CameraFacts> cameras = find_cameras(draft);
  std::optional<Vector3> ahead_in_imu;
  if (!cameras.empty() && cameras[0].imu_from_camera)
    ahead_in_imu = rotated(cameras[0].imu_from_camera->rotation, {1, 0, 0});
  guess_imus(ahead_in_imu, draft);
  guess_cameras(cameras, draft);
  guess_flow_and_range(draft);
  if (std::none_of(draft.sensors.begin(), draft.sensors.end(),
                   [](const DraftBlock& sensor) { return sensor.is_used(); }))
    fail_without_sensors(survey);
  guess_truth(draft);
  try_truth(draft);
  GuessedRig rig = draft.text();
  rig.warnings = survey.warnings;
  return rig;
}

}  // namespace treadlight
