#include "tests/check/trial.h"

#include <algorithm>

#include "geometry/camera_motion.h"
#include "geometry/rotation.h"
#include "tools/check/checker.h"
#include "tools/sim/simulation.h"

namespace treadlight {
namespace {

constexpr std::int64_t kFramePeriodNs = 50'000'000;
constexpr int kFramesToAKey = 4;

CameraStep perfect_step(const sim::BodyPose& from, const sim::BodyPose& to, const Mount& real,
                        const Mount& described) {
  const auto camera_pose = [&](const sim::BodyPose& body) {
    const Eigen::Matrix3d world_from_body = rotation_from_rpy(to_eigen(body.rpy_rad));
    return CameraStep{world_from_body * body_from_sensor(real) * body_from_sensor(described).transpose(),
                      to_eigen(body.position_m) + world_from_body * to_eigen(real.xyz_m)};
  };
  CameraStep step = inverse(camera_pose(from)) * camera_pose(to);
  step.translation_m *= described.xyz_m[2] / real.xyz_m[2];
  return step;
}

}  // namespace

Trial::Trial(const std::string& scenario_name) : scenario(sim::scenario_named(scenario_name)) {
  std::rotate(scenario.sensors.begin(), scenario.sensors.begin() + 1, scenario.sensors.end());  // camera last
  scenario.sensors.back().described.camera.roles = {CameraRole::ground};
  rig = described_rig(scenario);
}

Sensor& Trial::real(const std::string& name) { return scenario.sensors[sensor_index(rig, name)].described; }

Sensor& Trial::described(const std::string& name) { return rig.sensors[sensor_index(rig, name)]; }

void Trial::remove(const std::string& name) {
  scenario.sensors.erase(scenario.sensors.begin() + sensor_index(rig, name));
  rig.sensors.erase(rig.sensors.begin() + sensor_index(rig, name));
}

Findings Trial::findings() const {
  Checker checker(rig);
  const auto pass_on = [&](Sample& sample) {
    const double time_s = (sample.time_ns - sim::kStartNs) * 1e-9;
    const bool kept = rig.sensors[sample.sensor].name != spoilt || spoil(sample, time_s);
    if (kept) checker.add(sample);
    return kept;
  };
  sim::Scenario blind = scenario;
  const bool has_camera = rig.sensors.back().type == SensorType::camera;
  if (has_camera) blind.sensors.pop_back();

  const sim::Motion motion(scenario.manoeuvres, scenario.rocking_rad);
  std::int64_t frame = 0;
  sim::BodyPose key;
  simulate(blind, 1, [&](Sample sample) {
    for (; has_camera && sim::kStartNs + frame * kFramePeriodNs <= sample.time_ns; ++frame) {
      Sample picture{blind.sensors.size(), sim::kStartNs + frame * kFramePeriodNs, ImageView()};
      if (!pass_on(picture)) continue;
      const sim::BodyPose pose = motion.pose_at(frame * kFramePeriodNs * 1e-9);
      Observation seen;
      if (frame > 0) {
        const CameraStep step =
            perfect_step(key, pose, scenario.sensors.back().described.mount, rig.sensors.back().mount);
        seen.motion = {0, step, Matrix6d::Identity()};
      }
      seen.is_key = frame % kFramesToAKey == 0;
      if (seen.is_key) key = pose;
      checker.add(picture.sensor, CameraRole::ground, picture.time_ns, seen);
    }
    pass_on(sample);
  });
  return checker.finish();
}

std::string Trial::faults() const {
  std::string lines;
  for (const Finding& finding : findings()) {
    if (finding.severity == Severity::fault) lines += to_line(finding) + "\n";
  }
  return lines;
}

}  // namespace treadlight
