#include "tools/calibrate/tilts.h"

#include <algorithm>
#include <cmath>

#include "tools/evaluate/pose.h"

namespace treadlight::calibrate {
namespace {

constexpr double kDegPerRad = 180 / M_PI;
constexpr double kWindowS = 1;
constexpr double kCrossedAxesDeg = 0.3;  // within a gyro, which is no fault of its mount
constexpr double kLeastCameraSigmaDeg = 0.05;
constexpr double kUsefulSigmaDeg = 0.6;
constexpr double kClearSigmas = 3;
constexpr double kLeastSigmas = 2;
constexpr double kLargestSlope = 0.35;

/// Of the two sets of angles for a rotation, the one nearer to `before`, as a camera that looks straight down
/// needs.
Vector3 angles_near(const Pose& pose, const Vector3& before_deg) {
  const PoseMatrix m = matrix_of(pose);
  const Vector3 first{std::atan2(m[9], m[10]) * kDegPerRad,
                      std::atan2(-m[8], std::hypot(m[9], m[10])) * kDegPerRad,
                      std::atan2(m[4], m[0]) * kDegPerRad};
  Vector3 best{};
  double least_deg = INFINITY;
  for (Vector3 angles : {first, Vector3{first[0] + 180, 180 - first[1], first[2] + 180}}) {
    double apart_deg = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double change_deg = std::remainder(angles[axis] - before_deg[axis], 360);
      angles[axis] = before_deg[axis] + change_deg;
      apart_deg += std::abs(change_deg);
    }
    if (apart_deg < least_deg) best = angles;
    least_deg = std::min(least_deg, apart_deg);
  }
  return best;
}

}  // namespace

Tilt gyro_tilt_deg(Hearing& hearing, Account& gyro) {
  // The rates about x and about y against the rate about z, with a bias for each log.
  std::vector<Row> rows;
  std::vector<Amounts> turns;
  for (std::size_t log = 0; log < hearing.logs; ++log) {
    for (const auto& [from_s, to_s] : gyro.tally(log).spans()) {
      for (int window = 0; from_s + (window + 1) * kWindowS <= to_s; ++window) {
        turns.push_back(
            gyro.tally(log).between(from_s + window * kWindowS, from_s + (window + 1) * kWindowS));
        rows.emplace_back(1 + hearing.logs)[0] = turns.back()[kTurn];
        rows.back()[1 + log] = 1;
      }
    }
  }
  if (rows.size() < 4 + hearing.logs) return std::nullopt;
  std::array<LearntValue, 2> slopes;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    NormalEquations equations(1 + hearing.logs);
    for (std::size_t i = 0; i < rows.size(); ++i) equations.add(rows[i], turns[i][kSwayX + axis]);
    const std::vector<LearntValue> solution = equations.solve();
    Row terms;
    for (const LearntValue& term : solution) terms.push_back(term.value);
    double squares = 0;
    for (std::size_t i = 0; i < rows.size(); ++i)
      squares += std::pow(dot(rows[i], terms) - turns[i][kSwayX + axis], 2);
    const double sigma =
        solution[0].sigma * std::sqrt(squares / static_cast<double>(rows.size() - terms.size()));
    if (!(solution[0].sigma > 0 && solution[0].sigma < 3 && std::abs(terms[0]) < kLargestSlope))
      return std::nullopt;
    slopes[axis] = {std::atan(terms[0]) * kDegPerRad, std::hypot(sigma * kDegPerRad, kCrossedAxesDeg)};
  }
  return std::array{slopes[1], LearntValue{-slopes[0].value, slopes[0].sigma}};
}

Tilt camera_tilt_deg(const Sensor& camera, const std::vector<Recording>& recordings) {
  std::array<LearntValue, 2> tilt;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    NormalEquations mean(1);
    for (const Recording& recording : recordings) {
      const auto found =
          recording.learnt.find("sensors." + camera.name + ".mount_error_" + "xy"[axis] + "_deg");
      if (found == recording.learnt.end()) continue;
      const double sigma = std::hypot(found->second.sigma, kLeastCameraSigmaDeg);
      mean.add({1 / sigma}, found->second.value / sigma);
    }
    tilt[axis] = mean.solve()[0];
    if (tilt[axis].sigma == 0) tilt[axis].sigma = INFINITY;
  }
  return tilt;
}

Mount add_tilt(const Sensor& sensor, const Tilt& tilt, Results& results) {
  const std::string key = "sensors." + sensor.name + ".mount.rpy_deg";
  Mount turn;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const LearntValue angle = tilt ? (*tilt)[axis] : LearntValue{0, INFINITY};
    const bool is_useful = angle.sigma < std::max(kUsefulSigmaDeg, std::abs(angle.value) / kClearSigmas);
    const Outcome outcome = !is_useful                                           ? Outcome::unseen
                            : std::abs(angle.value) < kLeastSigmas * angle.sigma ? Outcome::confirmed
                                                                                 : Outcome::fitted;
    if (results.list(key + ": tilt about " + "xy"[axis], 0, angle, outcome)) turn.rpy_deg[axis] = angle.value;
  }
  if (turn.rpy_deg == Vector3{}) return sensor.mount;
  Mount mount = sensor.mount;
  mount.rpy_deg = angles_near(pose_of(turn) * pose_of(mount), mount.rpy_deg);
  for (double& angle_deg : mount.rpy_deg) angle_deg = std::round(angle_deg * 1000) / 1000 + 0.0;
  results.set(key, yaml_vector(mount.rpy_deg, {}));
  return mount;
}

}  // namespace treadlight::calibrate
