#include <fmt/format.h>

#include <cmath>

#include "tools/check/checks.h"

namespace treadlight {
namespace {

constexpr double kTravelNote = 1.05;
constexpr double kTravelFault = 1.15;

/// The factor between two amounts, whichever is the larger.
double apart(double a, double b = 1) { return std::max(a / b, b / a); }

/// How many times the true turn a drive's wheels claim: as a rule, and by what factor that varies.
struct TurnClaim {
  double usual = 1;
  double spread = 1.6;
};

TurnClaim turn_claim(DriveType type) {
  return type == DriveType::skid || type == DriveType::tracked ? TurnClaim{1.5, 2} : TurnClaim{};
}

/// The wheels' travel over the camera's. Slip only ever adds to it, so it is taken from the low side.
std::optional<double> travel_ratio(const Witness& camera, const Witness& wheels) {
  std::vector<double> ratios;
  for (const RatePair& pair : paired_rates(camera.motion, wheels.motion, kWindowNs)) {
    const double wheels_m_s = std::abs(planar(pair.b));
    if (runs_straight(camera, pair.a) && is_along(planar(pair.b)))
      ratios.push_back(wheels_m_s / std::abs(planar(pair.a)));
  }
  return quantile(ratios, 0.35);
}

/// For wheels that read `factor` times too much, to within `tolerance`.
Finding wheel_finding(const Drive& drive, const Witness& witness, double factor, double tolerance,
                      const std::string& cause) {
  const Sensor& sensor = *witness.sensor;
  const auto on = [&](const char* key, const std::string& value = {}) {
    return finding_on(sensor, Severity::fault, cause, key, value);
  };
  if (sensor.type == SensorType::odometry) return on("columns");
  const WheelSettings& wheels = sensor.wheels;
  const double radius_m = drive.wheel_radius_m;
  if (wheels.unit == WheelUnit::m && radius_m > 0 && apart(factor * radius_m) < tolerance)
    return on("unit", "rad");
  if (wheels.unit == WheelUnit::rad && apart(factor, radius_m) < tolerance) return on("unit", "m");
  const double rate_hz = witness.readings * 1e9 / (witness.motion.last_ns() - witness.motion.first_ns());
  if (wheels.reading == WheelQuantity::delta && apart(factor, rate_hz) < tolerance)
    return on("reading", "velocity");
  if (wheels.reading == WheelQuantity::velocity && apart(factor * rate_hz) < tolerance)
    return on("reading", "delta");
  if (wheels.unit != WheelUnit::m && apart(factor) < 2.5) {
    return {Severity::fault, sensor.name, cause, "drive.wheel_radius_m",
            fmt::format("{:.3g}", radius_m / factor)};
  }
  if (wheels.unit == WheelUnit::ticks) {
    const double doublings = std::exp2(std::round(std::log2(factor)));
    const double ticks = wheels.ticks_per_turn * (apart(factor, doublings) < tolerance ? doublings : factor);
    return on("ticks_per_turn", fmt::format("{:.0f}", ticks));
  }
  return finding_on(sensor, Severity::fault,
                    cause + ", so its unit or its kind of `reading` is not as described", "unit");
}

/// Whether the wheels, not the camera, are wrong by `ratio`. Nothing if the log cannot tell.
std::optional<bool> wheels_are_to_blame(const Drive& drive, const Witness& camera, Witnesses& witnesses,
                                        double ratio, std::optional<double> turn) {
  // An accelerometer knows metres by itself.
  if (const Witness* imu = first_with(witnesses, SensorType::imu, &Witness::has_force)) {
    const Agreement as_is = force_agreement(camera, *imu);
    const Agreement rescaled = force_agreement(camera, *imu, ratio);
    if (std::max(std::abs(as_is.cosine), std::abs(rescaled.cosine)) > 0.8)
      return apart(as_is.gain) < apart(rescaled.gain);
  }
  // Wheels of the wrong size get turns wrong by the same factor.
  if (turn && *turn > 0) {
    const TurnClaim claim = turn_claim(drive.type);
    const double odds = apart(*turn, claim.usual) / apart(*turn / ratio, claim.usual);
    if (apart(odds) > claim.usual) return odds > 1;
  }
  return std::nullopt;
}

/// Gives the factor by which the wheels were found to be wrong, or 1.
double check_travel(const Drive& drive, Witness& camera, const Witness& wheels, Witnesses& witnesses,
                    std::optional<double> turn, Findings& findings) {
  const auto ratio = travel_ratio(camera, wheels);
  if (!ratio || apart(*ratio) < kTravelNote) return 1;
  const Sensor& sensor = *camera.sensor;
  const auto verdict = wheels_are_to_blame(drive, camera, witnesses, *ratio, turn);
  const bool blames_wheels = verdict.value_or(apart(*ratio) > 3 && sensor.mount.xyz_m[2] < 5);
  if (blames_wheels) {
    const std::string cause = fmt::format("it travels {:.3g} times as far as {} sees", *ratio, sensor.name);
    findings.push_back(wheel_finding(drive, wheels, *ratio, 1.1, cause));
  } else {
    std::string cause = fmt::format("it sees {:.3g} times the travel of {}", 1 / *ratio, wheels.sensor->name);
    if (!verdict) cause += ", so its height is wrong unless drive.wheel_radius_m is";
    Vector3 place_m = sensor.mount.xyz_m;
    place_m[2] *= *ratio;
    findings.push_back(
        sensor.camera.height_from.empty()
            ? finding_on(sensor, Severity::fault, cause, "mount.xyz_m", yaml_list(place_m, 0.001))
            : finding_on(sensor, Severity::fault, cause, "height_from"));
    camera.motion.scale(kForward, kUp, *ratio);
  }
  if (apart(*ratio) < kTravelFault) findings.back().severity = Severity::note;
  return blames_wheels ? *ratio : 1;
}

void check_turning(const Drive& drive, const Witness& wheels, const Witness& reference, double ratio,
                   bool travel_is_right, Findings& findings) {
  const TurnClaim claim = turn_claim(drive.type);
  const double excess = apart(ratio, claim.usual);
  if (ratio <= 0 || excess < (claim.usual == 1 ? 1.1 : claim.spread)) return;
  const Sensor& sensor = *wheels.sensor;
  const std::string cause =
      fmt::format("it turns {:.3g} times as far as {} says", ratio, reference.sensor->name);
  if (sensor.type == SensorType::odometry || (excess > 2.5 && !travel_is_right)) {
    findings.push_back(wheel_finding(drive, wheels, ratio / claim.usual, 1.6, cause));
  } else if (wheels.turn_is_steered) {
    findings.push_back({Severity::fault, sensor.name, cause, "drive.wheelbase_m",
                        fmt::format("{:.3g}", drive.wheelbase_m * ratio)});
  } else if (drive.type == DriveType::omni) {
    findings.push_back({Severity::fault, sensor.name, cause, "drive.wheels", ""});
  } else {
    const double wheelbase_m = drive.type == DriveType::mecanum ? drive.wheelbase_m : 0;
    const double track_m = (drive.track_m + wheelbase_m) * ratio - wheelbase_m;
    findings.push_back({Severity::fault, sensor.name, cause, "drive.track_m",
                        track_m > 0 ? fmt::format("{:.3g}", track_m) : ""});
  }
  if (excess < claim.spread) findings.back().severity = Severity::note;
}

}  // namespace

void check_scales(const Drive& drive, Witness& wheels, Witnesses& witnesses, Findings& findings) {
  const Witness* reference = turn_reference(witnesses);
  std::optional<double> turn = reference ? turn_ratio(*reference, wheels) : std::nullopt;
  bool travel_is_right = false;
  for (Witness& camera : witnesses) {
    if (!camera.is(SensorType::camera) || !camera.has_travel || !wheels.has_travel) continue;
    const double factor = check_travel(drive, camera, wheels, witnesses, turn, findings);
    wheels.motion.scale(kForward, kTurn, 1 / factor);
    if (turn) *turn /= factor;
    travel_is_right = true;
  }
  if (turn) check_turning(drive, wheels, *reference, *turn, travel_is_right, findings);
  const Witness* imu = first_with(witnesses, SensorType::imu, &Witness::has_force);
  if (turn || travel_is_right || !imu || !wheels.has_travel) return;
  // An accelerometer is the last measure left, and a coarse one: wheel spin alone can double what wheels
  // imply.
  const Agreement felt = force_agreement(wheels, *imu);
  if (std::abs(felt.cosine) < 0.8 || apart(felt.gain) < 2.5) return;
  const std::string cause = fmt::format("it implies {:.2g} times the accelerations that {} feels",
                                        1 / felt.gain, imu->sensor->name);
  findings.push_back(wheel_finding(drive, wheels, 1 / felt.gain, 1.3, cause));
}

}  // namespace treadlight
