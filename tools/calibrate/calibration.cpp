#include "tools/calibrate/calibration.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "geometry/camera_roles.h"
#include "tools/calibrate/motion_results.h"
#include "tools/calibrate/tilts.h"

namespace treadlight::calibrate {
namespace {

void add_noise(const Rig& rig, const std::vector<Recording>& rests, Results& results) {
  for (std::size_t index = 0; index < rig.sensors.size(); ++index) {
    const Sensor& sensor = rig.sensors[index];
    const auto add = [&](const std::string& half, AllanVariance Testimony::*signal, double density,
                         double walk) {
      AllanVariance pooled = rests[0].testimonies[index].*signal;
      for (std::size_t log = 1; log < rests.size(); ++log)
        pooled.merge(rests[log].testimonies[index].*signal);
      if (pooled.quiet_s() == 0) return;
      const auto put = [&](const char* name, double before, const std::optional<LearntValue>& after) {
        results.put("sensors." + sensor.name + ".noise." + half + name, before > 0 ? before : NAN,
                    after.value_or(LearntValue()), after ? Outcome::fitted : Outcome::unseen);
      };
      const NoiseFit fit = pooled.fit();
      put("_density", density, fit.density);
      put("_walk", walk, fit.walk);
    };
    const ImuNoise& noise = sensor.imu.noise;
    add("gyro", &Testimony::gyro, noise.gyro_density, noise.gyro_walk);
    add("accel", &Testimony::accelerometer, noise.accel_density, noise.accel_walk);
  }
}

/// Gives whether a camera has moved. Its pictures then have to be looked at again.
bool level_cameras(Rig& rig, const std::vector<Recording>& drives, Results& results) {
  bool has_moved = false;
  for (Sensor& sensor : rig.sensors) {
    if (!has_role(sensor, CameraRole::ground) && !has_role(sensor, CameraRole::horizon)) continue;
    const Mount mount = add_tilt(sensor, camera_tilt_deg(sensor, drives), results);
    has_moved = has_moved || mount.rpy_deg != sensor.mount.rpy_deg;
    sensor.mount = mount;
  }
  return has_moved;
}

std::string standards_text(const Hearing& hearing) {
  const Account* travel = hearing.travel_standard;
  const Account* turn = hearing.turn_standard;
  if (travel != nullptr && travel->is_truth()) return "the truth";
  if (travel == nullptr || turn == nullptr || travel == turn)
    return (travel != nullptr ? travel : turn)->key();
  return fmt::format("the travel of {} and the turning of {}", travel->key(), turn->key());
}

void add_motion(const Rig& rig, const std::vector<Recording>& drives, Results& results) {
  std::set<std::string> dissenters;
  while (true) {
    std::vector<Account> accounts;
    for (std::size_t index = 0; index <= rig.sensors.size(); ++index) {
      Account account(rig, drives, index);
      if (dissenters.count(account.key()) == 0) accounts.push_back(std::move(account));
    }
    Hearing hearing(rig, std::move(accounts), drives.size());
    const auto is_compared = [&](const Account& account) { return hearing.is_compared(account); };
    if (std::none_of(hearing.accounts.begin(), hearing.accounts.end(), is_compared)) return;
    const MotionFit fit(hearing);
    if (const auto& dissent = fit.dissent()) {
      dissenters.insert(dissent->account->key());
      results.warnings.push_back(
          fmt::format("{} is left alone, since {} {}; check its columns, signs and units",
                      dissent->account->key(), dissent->cause, standards_text(hearing)));
      continue;
    }
    results.notes.push_back(fmt::format("Fitted to {}, on the clock of {}.", standards_text(hearing),
                                        hearing.clock_standard->key()));
    add_motion_results(hearing, fit, results);
    return;
  }
}

}  // namespace

Results calibrate_rig(const std::vector<std::string>& logs, Rig rig, BackendChoice backend) {
  rig.estimator = EstimatorType::filter;
  Results results;
  std::vector<Recording> rests;
  std::vector<Recording> drives;
  std::vector<std::string> driven_logs;
  for (const std::string& log : logs) {
    Recording recording = record(log, rig, backend);
    results.warnings.insert(results.warnings.end(), recording.warnings.begin(), recording.warnings.end());
    const bool rests_here = is_at_rest(recording, rig);
    (rests_here ? rests : drives).push_back(std::move(recording));
    if (!rests_here) driven_logs.push_back(log);
  }
  if (!drives.empty()) {
    if (level_cameras(rig, drives, results)) {
      for (std::size_t log = 0; log < drives.size(); ++log)
        drives[log] = record(driven_logs[log], rig, backend);
    }
    add_motion(rig, drives, results);
  }
  if (!rests.empty()) {
    results.notes.push_back(
        fmt::format("IMU noise is from {} at rest.", rests.size() == 1 ? "the log" : "the logs"));
    add_noise(rig, rests, results);
  }
  return results;
}

}  // namespace treadlight::calibrate
