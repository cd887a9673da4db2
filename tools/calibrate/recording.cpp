#include "tools/calibrate/recording.h"

#include <algorithm>
#include <cmath>

#include "capture/logs/log_reader.h"
#include "fusion/nanoseconds.h"
#include "host/odometer_core.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/run.h"
#include "tools/evaluate/pose_files.h"
#include "tools/report/sensor_steps.h"

namespace treadlight::calibrate {
namespace {

constexpr double kGravityMS2 = 9.80665;
constexpr double kLongestTruthStepS = 1.5;
constexpr double kTopSpeedMS = 150;
constexpr double kSlopeChordM = 1;
constexpr double kLeastGain = 0.2;
constexpr double kShortestRestS = 10;
constexpr double kMostDisturbedShare = 0.1;
constexpr double kLargestGyroBiasRadS = 0.1;
constexpr double kLargestRestingTravel = 0.1;  // metres or radians

void add_step(const SensorStep& step, std::int64_t start_ns, Testimony& testimony) {
  const BodyTravel& travel = step.travel;
  const double interval_s = seconds_between(step.from_ns, step.to_ns);
  Amounts amounts{travel.forward_m.value_or(0),
                  travel.left_m.value_or(0),
                  travel.turn_rad.value_or(0),
                  step.sway[0],
                  step.sway[1],
                  step.height_m * interval_s,
                  step.quality * interval_s};
  if (step.rims.count > 0) {
    std::copy(step.rims.metres.begin(), step.rims.metres.end(), amounts.begin());
    amounts[kSteering] = step.rims.steering_rad.value_or(0) * interval_s;
    testimony.wheel_count = step.rims.count;
    testimony.has_steering = step.rims.steering_rad.has_value();
  }
  // A step that lacks what the sensor measures at other times would pass for standing still.
  if ((testimony.has_travel && !travel.forward_m) || (testimony.has_turn && !travel.turn_rad)) return;
  testimony.has_travel = travel.forward_m.has_value();
  testimony.has_left = travel.left_m || step.rims.count > 0;
  testimony.has_turn = travel.turn_rad.has_value();
  testimony.tally.add(seconds_between(start_ns, step.from_ns), seconds_between(start_ns, step.to_ns),
                      amounts);
}

void add_noise(const Sample& sample, const ImuSettings& imu, Testimony& testimony) {
  const auto* reading = std::get_if<ImuReading>(&sample.reading);
  if (reading == nullptr) return;
  const auto in_si = [](const Vector3& v, double unit) {
    return Vector3{v[0] * unit, v[1] * unit, v[2] * unit};
  };
  if (reading->gyro)
    testimony.gyro.add(sample.time_ns,
                       in_si(*reading->gyro, imu.gyro_unit == GyroUnit::deg_s ? M_PI / 180 : 1));
  if (reading->accel) {
    testimony.accelerometer.add(sample.time_ns,
                                in_si(*reading->accel, imu.accel_unit == AccelUnit::g ? kGravityMS2 : 1));
  }
}

/// Steps are taken in the plane, where a noisy roll or pitch does no harm, and lengthened by the slope of
/// the last metre or two.
void add_truth(const Trajectory& truth, std::int64_t start_ns, Testimony& testimony) {
  std::size_t milestone = 0;
  double stretch = 1;
  for (std::size_t i = 1; i < truth.size(); ++i) {
    const Pose& before = truth[i - 1].pose;
    const Pose& after = truth[i].pose;
    if (const double chord_m = distance_m(truth[milestone].pose, after); chord_m > kSlopeChordM) {
      const double sine = (after.position_m[2] - truth[milestone].pose.position_m[2]) / chord_m;
      stretch = std::abs(sine) < 0.6 ? 1 / std::sqrt(1 - sine * sine) : 1;
      milestone = i;
    }
    const double interval_s = seconds_between(truth[i - 1].time_ns, truth[i].time_ns);
    if (interval_s > kLongestTruthStepS ||
        distance_m(before, after) > kTopSpeedMS * std::max(interval_s, 0.1))
      continue;
    const double half_rad = std::remainder(heading_rad(after) - heading_rad(before), 2 * M_PI) / 2;
    const double arc = stretch * (half_rad == 0 ? 1 : half_rad / std::sin(half_rad));
    const double along = arc * std::cos(heading_rad(before) + half_rad);
    const double across = arc * std::sin(heading_rad(before) + half_rad);
    const double x_m = after.position_m[0] - before.position_m[0];
    const double y_m = after.position_m[1] - before.position_m[1];
    const BodyTravel travel{x_m * along + y_m * across, y_m * along - x_m * across, 2 * half_rad};
    add_step({0, truth[i - 1].time_ns, truth[i].time_ns, travel}, start_ns, testimony);
  }
}

/// For wheels, these three amounts are rims, which serve as well.
bool stays_put(const Tally& tally) {
  for (const auto& [from_s, to_s] : tally.spans()) {
    for (int second = 1; from_s + second < to_s; ++second) {
      const Amounts moved = tally.between(from_s + std::max(second - 5, 0), from_s + second);
      if (std::hypot(moved[kForward], moved[kLeft], moved[kTurn]) > kLargestRestingTravel) return false;
    }
  }
  return true;
}

/// What the log alone says. The filter expects a good rig, and would make up only a part of a large error.
Learnt without_prior(const Learnt& learnt, const Learnt& prior) {
  Learnt shown;
  for (const auto& [name, after] : learnt) {
    const auto before = prior.find(name);
    if (before == prior.end()) continue;
    const double gain = 1 - std::pow(after.sigma / before->second.sigma, 2);
    if (gain > kLeastGain)
      shown[name] = {before->second.value + (after.value - before->second.value) / gain,
                     after.sigma / std::sqrt(gain)};
  }
  return shown;
}

bool meets_the_truth(const Recording& recording) {
  const std::vector<Tally::Span>& truth = recording.testimonies.back().tally.spans();
  return !truth.empty() && std::any_of(recording.testimonies.begin(), recording.testimonies.end() - 1,
                                       [&](const Testimony& other) {
                                         const std::vector<Tally::Span>& own = other.tally.spans();
                                         return !own.empty() && own.front().first < truth.back().second &&
                                                truth.front().first < own.back().second;
                                       });
}

}  // namespace

Recording record(const std::string& log, const Rig& rig, BackendChoice backend) {
  Recording recording{std::vector<Testimony>(rig.sensors.size() + 1), {}, {}};
  SensorSteps steps(rig);
  std::optional<std::int64_t> start_ns;
  const auto take = [&](const std::optional<SensorStep>& step) {
    if (!step) return;
    if (!start_ns) start_ns = step->from_ns;
    add_step(*step, *start_ns, recording.testimonies[step->sensor]);
  };
  // The odometer is there for its camera front ends, and to refuse a first sample that does not fit the rig.
  OdometerCore odometer(rig, {backend, {}}, [&](auto&&... seen) { take(steps.add(seen...)); });
  const Learnt prior = odometer.summary().learnt;
  const bool has_camera = std::any_of(rig.sensors.begin(), rig.sensors.end(),
                                      [](const Sensor& sensor) { return sensor.type == SensorType::camera; });
  LogReader reader(log, rig, 2);
  const Trajectory truth = read_truth(log, rig, recording.warnings);
  std::vector<bool> is_heard(rig.sensors.size());
  ProgressBar progress("Reading");
  while (const Sample* sample = reader.next()) {
    const bool is_first = !is_heard[sample->sensor];
    is_heard[sample->sensor] = true;
    if (has_camera || is_first) push_from_log(odometer, *sample, reader, log);
    take(steps.add(*sample));
    add_noise(*sample, rig.sensors[sample->sensor].imu, recording.testimonies[sample->sensor]);
    progress.show(reader.fraction_read());
  }
  if (has_camera) recording.learnt = without_prior(odometer.summary().learnt, prior);
  if (start_ns) add_truth(truth, *start_ns, recording.testimonies.back());
  for (const std::string& warning : reader.warnings()) recording.warnings.push_back(warning);
  if (!truth.empty() && !meets_the_truth(recording))
    recording.warnings.push_back(
        log + ": no sensor's times meet the truth's; check its time_unit and time_offset_s");
  const std::vector<SkippedByReason> skipped = reader.skipped();
  for (std::size_t sensor = 0; sensor < skipped.size(); ++sensor) {
    for (const auto& reason : skipped[sensor])
      recording.warnings.push_back(skip_warning(rig.sensors[sensor].name, reason.second));
  }
  return recording;
}

bool is_at_rest(const Recording& recording, const Rig& rig) {
  bool has_quiet_imu = false;
  for (std::size_t index = 0; index < recording.testimonies.size(); ++index) {
    const Testimony& testimony = recording.testimonies[index];
    const bool is_imu = index < rig.sensors.size() && rig.sensors[index].type == SensorType::imu;
    if (is_imu ? testimony.gyro.largest_mean() > kLargestGyroBiasRadS : !stays_put(testimony.tally))
      return false;
    for (const AllanVariance* signal : {&testimony.gyro, &testimony.accelerometer}) {
      if (signal->disturbed_s() > kMostDisturbedShare * signal->quiet_s()) return false;
      has_quiet_imu = has_quiet_imu || signal->quiet_s() >= kShortestRestS;
    }
  }
  return has_quiet_imu;
}

}  // namespace treadlight::calibrate
