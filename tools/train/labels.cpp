#include "tools/train/labels.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "capture/logs/log_reader.h"
#include "capture/logs/truth_reader.h"
#include "geometry/camera_motion.h"
#include "treadlight/odometer.h"

namespace treadlight {
namespace {

constexpr std::int64_t kStepNs = 50'000'000;  // over less, a speed is mostly noise
constexpr std::int64_t kLongestSilenceNs = 1'500'000'000;

Rig with_only(Rig rig, std::initializer_list<SensorType> types) {
  const auto is_other = [&](const Sensor& sensor) {
    return std::find(types.begin(), types.end(), sensor.type) == types.end();
  };
  rig.sensors.erase(std::remove_if(rig.sensors.begin(), rig.sensors.end(), is_other), rig.sensors.end());
  return rig;
}

}  // namespace

Labels::Labels(const std::string& log, const Rig& rig) {
  const Rig wheels = with_only(rig, {SensorType::wheels, SensorType::odometry});
  const Rig commands = with_only(rig, {SensorType::command});
  if (rig.truth) {
    read_truth(log, rig);
  } else if (!wheels.sensors.empty()) {
    read_wheels(log, wheels);
  } else if (!commands.sensors.empty()) {
    read_commands(log, commands);
  } else {
    throw Error(rig.path +
                ": nothing says how the robot moved; add truth, wheels, odometry or a command sensor");
  }
  find_cruise();
  if (cruise_m_s_ == 0)
    throw Error(log + ": by its " + witness_ + ", the robot never travels; record it driving and at rest");
}

void Labels::read_truth(const std::string& log, const Rig& rig) {
  witness_ = "truth";
  TruthReader truth(log, rig);
  std::optional<TruePose> last = truth.next();
  while (const std::optional<TruePose> pose = truth.next()) {
    const std::int64_t apart_ns = pose->time_ns - last->time_ns;
    if (apart_ns < kStepNs) continue;
    const Quaternion& turn = last->world_from_body;
    const Eigen::Vector3d ahead =
        Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z) * Eigen::Vector3d::UnitX();
    const double step_m =
        ahead.dot(Eigen::Vector3d(pose->position_m.data()) - Eigen::Vector3d(last->position_m.data()));
    if (apart_ns < kLongestSilenceNs) speeds_.push_back({last->time_ns, step_m / (1e-9 * apart_ns)});
    last = pose;
  }
}

void Labels::read_wheels(const std::string& log, const Rig& wheels_alone) {
  witness_ = "wheels";
  Odometer odometer(wheels_alone, {BackendChoice::cpu, {}});
  LogReader reader(log, wheels_alone);
  while (const Sample* sample = reader.next()) {
    const std::optional<State> state = odometer.push(*sample);
    if (state && (speeds_.empty() || state->time_ns - speeds_.back().time_ns >= kStepNs))
      speeds_.push_back({state->time_ns, state->velocity_m_s[0]});
  }
}

void Labels::read_commands(const std::string& log, const Rig& commands_alone) {
  witness_ = "commands";
  holds_for_ever_ = true;
  LogReader reader(log, commands_alone);
  while (const Sample* sample = reader.next()) {
    const double speed_m_s = std::get<CommandReading>(sample->reading).speed_m_s;
    if (std::isfinite(speed_m_s) && (speeds_.empty() || sample->time_ns > speeds_.back().time_ns))
      speeds_.push_back({sample->time_ns, speed_m_s});
  }
}

// The speed at which half of the distance is covered, so that no length of rest can lower it.
void Labels::find_cruise() {
  constexpr double kLeastSpeedMS = 0.005;
  std::vector<double> sizes_m_s;
  double all = 0;
  for (const Speed& speed : speeds_) {
    if (std::abs(speed.m_s) > kLeastSpeedMS) all += sizes_m_s.emplace_back(std::abs(speed.m_s));
  }
  std::sort(sizes_m_s.begin(), sizes_m_s.end());
  double covered = 0;
  for (const double size_m_s : sizes_m_s) {
    cruise_m_s_ = size_m_s;
    covered += size_m_s;
    if (2 * covered >= all) break;
  }
}

std::optional<Way> Labels::way_at(std::int64_t time_ns) const {
  const auto later =
      std::upper_bound(speeds_.begin(), speeds_.end(), time_ns,
                       [](std::int64_t at_ns, const Speed& speed) { return at_ns < speed.time_ns; });
  if (later == speeds_.begin()) return std::nullopt;
  const Speed& speed = *(later - 1);
  // In doubles, since stray stamps may be too far apart for an integer.
  const double held_ns = static_cast<double>(time_ns) - static_cast<double>(speed.time_ns);
  if (!holds_for_ever_ && held_ns > kLongestSilenceNs) return std::nullopt;
  const double share = speed.m_s / cruise_m_s_;
  if (std::abs(share) < 0.25) return Way::rest;
  if (std::abs(share) < 0.6) return std::nullopt;
  return share > 0 ? Way::forward : Way::backward;
}

}  // namespace treadlight
