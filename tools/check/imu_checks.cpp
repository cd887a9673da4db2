#include <fmt/format.h>

#include "fusion/planet.h"
#include "geometry/rotation.h"
#include "tools/check/checks.h"
#include "tools/check/mount_angles.h"

namespace treadlight {
namespace {

constexpr double kFastestTurnRadS = 10;  // held for half a second, by any ground robot
constexpr double kSteepestGroundDeg = 25;
constexpr double kSnapRad = 15 * kRadPerDeg;

/// The median of each axis: gravity, as near as a moving robot shows it.
std::optional<Eigen::Vector3d> usual_force(const Witness& imu) {
  const std::vector<Channels> all = imu.motion.all_rates(kWindowNs);
  if (!imu.has_force || all.size() < kFewestWindows) return std::nullopt;
  Eigen::Vector3d force;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    values.reserve(all.size());
    for (const Channels& rates : all) values.push_back(rates[kForward + axis]);
    force[axis] = median(values).value_or(0);
  }
  return force;
}

bool is_near(double value, double expected, double factor) {
  return value > expected / factor && value < expected * factor;
}

void check_accel_unit(double gravity_m_s2, Witness& imu, Findings& findings) {
  const auto force = usual_force(imu);
  if (!force || is_near(force->norm(), gravity_m_s2, 1.25)) return;
  const Sensor& sensor = *imu.sensor;
  const double read = force->norm() / (sensor.imu.accel_unit == AccelUnit::g ? kGravityMS2 : 1);
  const char* unit = is_near(read * kGravityMS2, gravity_m_s2, 1.25) ? "g"
                     : is_near(read, gravity_m_s2, 1.25)             ? "m/s2"
                                                                     : nullptr;
  if (unit) {
    const std::string cause = fmt::format("gravity reads {:.3f}, so the data looks like {}", read, unit);
    findings.push_back(finding_on(sensor, Severity::fault, cause, "accel_unit", unit));
    imu.motion.scale(kForward, kUp, gravity_m_s2 / force->norm());
    return;
  }
  for (const auto& [planet, name] :
       {std::pair{Planet::earth, "earth"}, {Planet::moon, "moon"}, {Planet::mars, "mars"}}) {
    if (!is_near(force->norm(), constants_of(planet).gravity_m_s2, 1.1)) continue;
    findings.push_back({Severity::fault, sensor.name, fmt::format("gravity reads {:.3g} m/s2", force->norm()),
                        "site.planet", name});
    return;
  }
  const std::string cause = fmt::format(
      "gravity reads {:.3g}, which is neither {:.2g} g nor {:.2g} m/s2, so these are not raw accelerations",
      read, gravity_m_s2 / kGravityMS2, gravity_m_s2);
  findings.push_back(finding_on(sensor, Severity::fault, cause, "columns",
                                imu.has_turn ? yaml_columns(sensor, {{"ax", "none"}}) : ""));
  imu.has_force = false;
}

double rate_rad_s(const Channels& rates) { return std::hypot(rates[kRoll], rates[kPitch], rates[kTurn]); }

/// How many times as fast as another sensor the gyro turns, about whichever axis.
std::optional<double> speed_ratio(const Witness& other, const Witness& imu) {
  std::vector<double> ratios;
  for (const RatePair& pair : paired_rates(other.motion, imu.motion, kWindowNs)) {
    if (std::abs(pair.a[kTurn]) > kTurningRadS)
      ratios.push_back(rate_rad_s(pair.b) / std::abs(pair.a[kTurn]));
  }
  return median(ratios);
}

/// A gyro that only idles is also far slower than wheels that wrongly claim a turn, but does not follow them.
bool rises_and_falls_with(const Witness& other, const Witness& imu) {
  const std::vector<RatePair> pairs = paired_rates(other.motion, imu.motion, kWindowNs);
  std::vector<double> turning;
  std::vector<double> straight;
  for (const RatePair& pair : pairs)
    (std::abs(pair.a[kTurn]) > kTurningRadS ? turning : straight).push_back(rate_rad_s(pair.b));
  const double idle_rad_s = median(straight).value_or(0);
  return median(turning).value_or(0) > std::max(2 * idle_rad_s, kTurningRadS * kRadPerDeg / 3);
}

void check_gyro_unit(Witness& imu, const Witnesses& witnesses, Findings& findings) {
  if (!imu.has_turn) return;
  const Sensor& sensor = *imu.sensor;
  const bool in_degrees = sensor.imu.gyro_unit == GyroUnit::deg_s;
  const double suspected = in_degrees ? kRadPerDeg : 1 / kRadPerDeg;
  std::string evidence;
  std::vector<double> rates;
  for (const Channels& window : imu.motion.all_rates(kWindowNs)) rates.push_back(rate_rad_s(window));
  if (const double fast_rad_s = quantile(rates, 0.95).value_or(0);
      !in_degrees && fast_rad_s > kFastestTurnRadS) {
    evidence = fmt::format("turn rates reach {:.0f}", fast_rad_s);
  }
  for (const Witness& other : witnesses) {
    if (&other == &imu || !other.has_turn) continue;
    const auto ratio = speed_ratio(other, imu);
    if (ratio && is_near(*ratio, 1, 3)) return;
    // Skid-steer wheels claim up to three times the true turn, so the bound is wide.
    if (ratio && is_near(*ratio, suspected, 3) && rises_and_falls_with(other, imu)) {
      evidence = fmt::format("it turns {:.2g} times as fast as {} says", *ratio, other.sensor->name);
    }
  }
  if (evidence.empty()) return;
  const char* unit = in_degrees ? "rad/s" : "deg/s";
  findings.push_back(
      finding_on(sensor, Severity::fault, evidence + ", so the data looks like " + unit, "gyro_unit", unit));
  imu.motion.scale(kRoll, kTurn, 1 / suspected);
}

/// Whether there are other accounts of the turning, and all bear the gyro out.
bool gyro_is_confirmed(const Witness& imu, const Witnesses& witnesses) {
  bool confirmed = false;
  for (const Witness& other : witnesses) {
    if (&other == &imu || !turns(other)) continue;
    if (turn_agreement(paired_rates(imu.motion, other.motion, kWindowNs)) < 0.6) return false;
    confirmed = true;
  }
  return confirmed;
}

}  // namespace

void check_imu_units(Planet planet, Witness& imu, const Witnesses& witnesses, Findings& findings) {
  check_accel_unit(constants_of(planet).gravity_m_s2, imu, findings);
  check_gyro_unit(imu, witnesses, findings);
}

Levelling level_imu(Witness& imu, const Witnesses& witnesses, Findings& findings) {
  const auto force = usual_force(imu);
  if (!force) return {};
  Eigen::Vector3d up = force->normalized();
  const double tilt_deg = std::acos(std::clamp(up.z(), -1.0, 1.0)) / kRadPerDeg;
  if (tilt_deg < kSteepestGroundDeg) return {};
  if (tilt_deg > 180 - kSteepestGroundDeg && gyro_is_confirmed(imu, witnesses)) {
    findings.push_back(finding_on(
        *imu.sensor, Severity::fault,
        "its turns are right, but gravity has the wrong sign: at rest, the upward axis must read positive",
        "columns", yaml_columns(*imu.sensor, {{"ax", "-ax"}, {"ay", "-ay"}, {"az", "-az"}})));
    imu.motion.scale(kForward, kUp, -1);
    return {};
  }
  if (up.cwiseAbs().maxCoeff() > std::cos(kSnapRad)) up = up.array().round();
  const Eigen::Vector3d axis = up.cross(Eigen::Vector3d::UnitZ());
  const Eigen::Vector3d turn_rad =
      std::atan2(axis.norm(), up.z()) * (axis.norm() > 1e-9 ? axis.normalized() : Eigen::Vector3d(1, 0, 0));
  rotate(imu, rotation_from_vector(turn_rad));
  return {to_array(turn_rad), tilt_deg};
}

void check_imu_mount(const Witness& imu, const Levelling& levelling, const Witnesses& witnesses,
                     Findings& findings) {
  std::complex<double> agreement;
  for (const Witness& other : witnesses) {
    if (!imu.has_force || !other.has_travel) continue;
    const auto candidate = force_agreement(other, imu).cosine;
    if (std::abs(candidate) > std::abs(agreement)) agreement = candidate;
  }
  const bool heading_shows = std::abs(agreement) > 0.6;
  const bool is_turned = heading_shows && std::abs(std::arg(agreement)) > 30 * kRadPerDeg;
  if (!is_turned && levelling.tilt_deg == 0) return;

  const double turn_rad = is_turned ? snapped_rad(-std::arg(agreement), 20 * kRadPerDeg) : 0;
  std::string cause =
      fmt::format("gravity is {:.0f} degrees from where the mount puts it", levelling.tilt_deg);
  if (levelling.tilt_deg > 180 - kSteepestGroundDeg) cause = "gravity points up, so it is upside down";
  if (levelling.tilt_deg == 0)
    cause = fmt::format("it feels accelerations {:.0f} degrees from their direction",
                        std::abs(turn_rad) / kRadPerDeg);
  if (!heading_shows) cause += " (the log does not show which way it faces)";
  const Eigen::Matrix3d correction =
      rotation_from_vector({0, 0, turn_rad}) * rotation_from_vector(to_eigen(levelling.turn_rad));
  findings.push_back(finding_on(*imu.sensor, Severity::fault, cause, "mount.rpy_deg",
                                yaml_list(corrected_rpy_deg(imu.sensor->mount, correction), 1)));
}

void check_attitude(const Witness& attitude, Witnesses& witnesses, Findings& findings) {
  const Witness* reference = turn_reference(witnesses);
  if (reference == nullptr) reference = travel_reference(witnesses);
  if (reference == nullptr || attitude.readings == 0 || !turns(*reference)) return;
  const std::vector<RatePair> pairs = paired_rates(reference->motion, attitude.motion, kWindowNs);
  const double agreement = turn_agreement(pairs);
  if (agreement > 0.6 || pairs.size() < 3 * kFewestWindows) return;
  const std::string cause =
      agreement < -0.6
          ? fmt::format("it turns against {}, so its world or its own z points down", reference->sensor->name)
          : fmt::format("its turns are not those of {}; angles must be in radians", reference->sensor->name);
  findings.push_back(finding_on(*attitude.sensor, Severity::fault, cause, "columns"));
}

}  // namespace treadlight
