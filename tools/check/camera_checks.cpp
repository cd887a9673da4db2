#include <fmt/format.h>

#include "geometry/rotation.h"
#include "tools/check/checks.h"
#include "tools/check/mount_angles.h"

namespace treadlight {
namespace {

// Up to the fault bound, the estimator learns a mount's error.
constexpr double kAngleNoteDeg = 2;
constexpr double kAngleFaultDeg = 5;

/// The angle about which most lie, if most do: a slide or a stall only gives strays.
std::optional<double> common_angle_rad(const std::vector<double>& angles_rad) {
  std::complex<double> sum;
  for (const double angle_rad : angles_rad) sum += std::polar(1.0, angle_rad);
  std::vector<double> offsets_rad;
  offsets_rad.reserve(angles_rad.size());
  for (const double angle_rad : angles_rad)
    offsets_rad.push_back(std::remainder(angle_rad - std::arg(sum), 2 * kPi));
  const auto middle_rad = median(offsets_rad);
  if (!middle_rad) return std::nullopt;
  const auto near = std::count_if(offsets_rad.begin(), offsets_rad.end(), [&](double offset_rad) {
    return std::abs(offset_rad - *middle_rad) < kAngleNoteDeg * kRadPerDeg;
  });
  if (2 * static_cast<std::size_t>(near) <= offsets_rad.size()) return std::nullopt;
  return std::remainder(std::arg(sum) + *middle_rad, 2 * kPi);
}

bool rolls_forward(DriveType type) {
  return type != DriveType::free && type != DriveType::mecanum && type != DriveType::omni;
}

/// The direction in which the camera seems to travel while the body runs straight ahead.
std::optional<Eigen::Vector3d> seen_ahead(const Drive& drive, const Witness& camera, const Witness* wheels) {
  if (!wheels && !rolls_forward(drive.type)) return std::nullopt;
  std::vector<double> bearings_rad;
  std::vector<double> climbs_rad;
  for (const RatePair& pair : paired_rates(camera.motion, (wheels ? *wheels : camera).motion, kWindowNs)) {
    const std::complex<double> expected = wheels ? planar(pair.b) : 1.0;
    if (!is_along(expected) || !runs_straight(camera, pair.a)) continue;
    bearings_rad.push_back(std::arg(planar(pair.a) / expected));
    climbs_rad.push_back(
        std::atan2(pair.a[kUp] * std::copysign(1, expected.real()), std::abs(planar(pair.a))));
  }
  const auto bearing_rad = common_angle_rad(bearings_rad);
  if (!bearing_rad) return std::nullopt;
  return rotation_from_rpy({0, -common_angle_rad(climbs_rad).value_or(0), *bearing_rad}).col(0);
}

/// How far the axis of the camera's turns, once `correction` is made, leans to the left.
double lean_rad(const Witness& camera, const Eigen::Matrix3d& correction) {
  std::vector<double> leans_rad;
  for (const Channels& rates : camera.motion.all_rates(kWindowNs)) {
    const Eigen::Vector3d axis = correction * Eigen::Vector3d(rates[kRoll], rates[kPitch], rates[kTurn]);
    if (std::abs(axis.z()) > 2 * kTurningRadS) leans_rad.push_back(std::atan(axis.y() / axis.z()));
  }
  return common_angle_rad(leans_rad).value_or(0);
}

/// For each window in a bend, how far ahead of the pivot the camera's swing puts it.
std::vector<double> levers_m(const Witness& camera) {
  std::vector<double> ahead_m;
  for (const Channels& rates : camera.motion.all_rates(kWindowNs)) {
    if (std::abs(rates[kTurn]) > 2 * kTurningRadS) ahead_m.push_back(rates[kLeft] / rates[kTurn]);
  }
  return ahead_m;
}

}  // namespace

void check_camera_direction(const Drive& drive, Witness& camera, Witnesses& witnesses, Findings& findings) {
  const Witness* wheels = travel_reference(witnesses);
  const auto ahead = camera.has_travel ? seen_ahead(drive, camera, wheels) : std::nullopt;
  if (!ahead) return;
  // Errors too small to mention stay out of the cure, which keeps its numbers round.
  const double least_rad = kAngleNoteDeg * kRadPerDeg;
  const double yaw_rad = snapped_rad(-std::atan2(ahead->y(), ahead->x()), least_rad);
  const double pitch_rad = snapped_rad(std::asin(ahead->z()), least_rad);
  Eigen::Matrix3d correction =
      rotation_from_vector({0, pitch_rad, 0}) * rotation_from_vector({0, 0, yaw_rad});
  correction =
      rotation_from_vector({snapped_rad(lean_rad(camera, correction), least_rad), 0, 0}) * correction;
  const double off_deg = vector_from_rotation(correction).norm() / kRadPerDeg;
  if (off_deg < kAngleNoteDeg) return;

  // Without wheels, a camera that is turned right round looks like a robot that reverses, but for its swing.
  const bool swings_wrongly = median(levers_m(camera)).value_or(0) * camera.sensor->mount.xyz_m[0] < -0.01;
  const bool may_reverse = !wheels && !swings_wrongly && off_deg > 180 - kAngleFaultDeg;
  const std::string cause =
      may_reverse ? "it sees the robot reverse most of the time; if it did not, the camera is turned round"
                  : fmt::format("the motion that it sees is {:.1f} degrees off the robot's axes", off_deg);
  const bool is_fault = off_deg > kAngleFaultDeg && !may_reverse;
  findings.push_back(finding_on(*camera.sensor, is_fault ? Severity::fault : Severity::note, cause,
                                "mount.rpy_deg",
                                yaml_list(corrected_rpy_deg(camera.sensor->mount, correction), 0.1)));
  if (!may_reverse) rotate(camera, correction);
  // The front end's scale rests on where it takes the ground to be.
  if (correction(2, 2) < std::cos(kAngleFaultDeg * kRadPerDeg)) camera.has_travel = false;
}

void check_camera_turning(Witness& camera, Witnesses& witnesses, Findings& findings) {
  Witness* imu = first_with(witnesses, SensorType::imu, &Witness::has_turn);
  const auto ratio = imu ? turn_ratio(*imu, camera) : std::nullopt;
  if (!ratio) return;
  const Sensor& sensor = *camera.sensor;
  const bool is_horizon = camera.role == CameraRole::horizon;
  if (*ratio < -0.5) {
    const Witness* wheels = travel_reference(witnesses);
    const auto wheel_ratio = wheels ? turn_ratio(*imu, *wheels) : std::nullopt;
    // However a camera is turned, the ground below it turns the same way, short of a mirror.
    if (wheel_ratio ? *wheel_ratio < 0 : !is_horizon) {
      findings.push_back(finding_on(
          *imu->sensor, Severity::fault,
          "it turns the opposite way to " + sensor.name + (wheel_ratio ? " and " + wheels->sensor->name : ""),
          "columns", yaml_columns(*imu->sensor, {{"gz", "-gz"}})));
      imu->motion.scale(kTurn, kTurn, -1);
      return;
    }
    const std::string cause = "it turns the opposite way to " + imu->sensor->name + ", so its pictures are ";
    Vector3 rpy_deg = sensor.mount.rpy_deg;
    rpy_deg[0] = std::remainder(rpy_deg[0] + 180, 360);
    findings.push_back(is_horizon ? finding_on(sensor, Severity::fault, cause + "upside down",
                                               "mount.rpy_deg", yaml_list(rpy_deg, 0.1))
                                  : finding_on(sensor, Severity::fault, cause + "mirrored", "source"));
    camera.dismiss();
  } else if (std::abs(*ratio - 1) > (is_horizon ? 0.1 : 0.3)) {
    const std::string cause =
        fmt::format("it turns {:.2f} times as far as {} says", *ratio, imu->sensor->name);
    // A turn shifts the horizon by the focal length for each radian, and turns the ground by the tilt's sine.
    findings.push_back(
        finding_on(sensor, Severity::fault, cause, is_horizon ? "intrinsics" : "mount.rpy_deg"));
    camera.dismiss();
  }
}

void check_camera_place(const Drive& drive, const Witness& camera, Findings& findings) {
  if (!camera.has_travel || !camera.has_turn || !rolls_forward(drive.type)) return;
  const std::vector<double> ahead_m = levers_m(camera);
  const auto middle_m = median(ahead_m);
  if (!middle_m) return;
  // Tyres creep sideways in a bend, which moves the pivot by a share of the robot's size.
  Vector3 place_m = camera.sensor->mount.xyz_m;
  const double allowed_m = std::max({0.1, 0.5 * place_m[2], 0.3 * drive.track_m, 0.3 * drive.wheelbase_m});
  const double spread_m = quantile(ahead_m, 0.75).value_or(0) - quantile(ahead_m, 0.25).value_or(0);
  if (std::abs(*middle_m - place_m[0]) < allowed_m + spread_m) return;
  place_m[0] = std::round(*middle_m * 100) / 100;
  findings.push_back(finding_on(
      *camera.sensor, Severity::fault,
      fmt::format("in bends it swings as if it were {:.2f} m ahead of the robot's pivot", *middle_m),
      "mount.xyz_m", yaml_list(place_m, 0.001)));
}

}  // namespace treadlight
