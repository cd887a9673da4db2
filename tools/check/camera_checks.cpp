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

/// How far to the left of the body's travel the camera's seems to be.
std::optional<double> bearing_rad(const Drive& drive, const Witness& camera, const Witness* wheels) {
  if (!wheels && !rolls_forward(drive.type)) return std::nullopt;
  std::vector<double> angles_rad;
  for (const RatePair& pair : paired_rates(camera.motion, (wheels ? *wheels : camera).motion, kWindowNs)) {
    const std::complex<double> expected = wheels ? planar(pair.b) : 1.0;
    // Rollers stray when they strafe, which says nothing of the camera.
    const bool is_along = std::abs(expected.real()) > std::max(kMovingMS, 5 * std::abs(expected.imag()));
    if (is_along && runs_straight(camera, pair.a)) angles_rad.push_back(std::arg(planar(pair.a) / expected));
  }
  return common_angle_rad(angles_rad);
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
  if (!camera.has_travel) return;
  const Witness* wheels = travel_reference(witnesses);
  const auto off_rad = bearing_rad(drive, camera, wheels);
  if (!off_rad || std::abs(*off_rad) < kAngleNoteDeg * kRadPerDeg) return;
  const double off_deg = *off_rad / kRadPerDeg;
  // Without wheels, a camera that is turned right round looks like a robot that reverses, but for its swing.
  const bool swings_wrongly = median(levers_m(camera)).value_or(0) * camera.sensor->mount.xyz_m[0] < -0.01;
  const bool may_reverse = !wheels && !swings_wrongly && std::abs(off_deg) > 180 - kAngleFaultDeg;
  Vector3 rpy_deg = camera.sensor->mount.rpy_deg;
  rpy_deg[2] =
      std::remainder(rpy_deg[2] - snapped_rad(*off_rad, kAngleNoteDeg * kRadPerDeg) / kRadPerDeg, 360);
  std::string cause = fmt::format("it sees the robot travel {:.1f} degrees to the {} of {}",
                                  std::abs(off_deg), off_deg > 0 ? "left" : "right",
                                  wheels ? "where " + wheels->sensor->name + " says" : "ahead");
  if (may_reverse)
    cause = "it sees the robot reverse most of the time; if it did not, the camera is turned round";
  const bool is_fault = std::abs(off_deg) > kAngleFaultDeg && !may_reverse;
  findings.push_back(finding_on(*camera.sensor, is_fault ? Severity::fault : Severity::note, cause,
                                "mount.rpy_deg", yaml_list(rpy_deg, 0.1)));
  if (!may_reverse) rotate(camera, rotation_from_vector({0, 0, -*off_rad}));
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
  } else if (std::abs(*ratio - 1) > 0.1) {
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
