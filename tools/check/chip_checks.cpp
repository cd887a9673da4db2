#include <fmt/format.h>

#include <array>
#include <cmath>

#include "fusion/traction.h"
#include "fusion/wheel_kinematics.h"
#include "geometry/rotation.h"
#include "tools/check/checks.h"

namespace treadlight {
namespace {

using Complex = std::complex<double>;

constexpr std::int64_t kTwitchNs = 50'000'000;
constexpr double kLeastCosine = 0.6;
constexpr double kAngleFaultDeg = 5;
constexpr double kUsableQuality = 0.6;
// Surfaces differ by a tenth or so.
constexpr double kScaleNote = 1.12;
constexpr double kScaleFault = 1.25;

/// What the chip should have read and what it did, in its own axes.
struct Sighting {
  Complex due;
  Complex read;
};

/// The chip reads what is due turned by `angle_rad`, once its y is flipped if it is `mirrored`.
struct Axes {
  double angle_rad = 0;
  std::optional<bool> mirrored;  ///< empty if the motion was all along one line
};

Complex in_chip_axes(const Witness& chip, Complex body) {
  const Eigen::Vector3d own =
      body_from_sensor(chip.sensor->mount).transpose() * Eigen::Vector3d(body.real(), body.imag(), 0);
  return {own.x(), own.y()};
}

/// The velocity of the spot that the chip sees, from the body's turning alone.
Complex swing(const Witness& chip, double turn_rad_s) {
  const Vector3& place_m = chip.sensor->mount.xyz_m;
  return Complex(0, turn_rad_s) * Complex(place_m[0], place_m[1]);
}

std::optional<Axes> fit_axes(const std::vector<Sighting>& sightings, bool may_tell_mirror) {
  if (sightings.size() < kFewestWindows) return std::nullopt;
  std::array<Complex, 2> sums{};
  double total = 1e-12;
  for (const Sighting& sighting : sightings) {
    sums[0] += std::conj(sighting.due) * sighting.read;
    sums[1] += std::conj(sighting.due * sighting.read);
    total += std::abs(sighting.due * sighting.read);
  }
  const std::array<double, 2> misfits{1 - std::abs(sums[0]) / total, 1 - std::abs(sums[1]) / total};
  Axes axes;
  if (may_tell_mirror && std::max(misfits[0], misfits[1]) > 1.3 * std::min(misfits[0], misfits[1]) + 0.002)
    axes.mirrored = misfits[1] < misfits[0];
  const bool mirrored = axes.mirrored.value_or(false);
  if (misfits[mirrored] > 1 - kLeastCosine) return std::nullopt;
  axes.angle_rad = std::arg(sums[mirrored]);
  return axes;
}

/// A lens also sees every twitch of roll and pitch, which are too quick to be mistaken for travel.
std::optional<Axes> axes_by_tilting(const Witness& chip, const Witness* gyro) {
  if (gyro == nullptr || chip.sensor->flow.counts_per_rad == 0) return std::nullopt;
  const std::vector<RatePair> pairs = paired_rates(chip.parts, gyro->motion, kTwitchNs);
  std::vector<Sighting> sightings;
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    const RatePair& before = pairs[i - 1];
    const RatePair& after = pairs[i];
    const Complex due(before.b[kPitch] - after.b[kPitch], after.b[kRoll] - before.b[kRoll]);
    if (after.start_ns - before.start_ns == kTwitchNs && std::abs(due) > kTurningRadS)
      sightings.push_back({in_chip_axes(chip, due), in_chip_axes(chip, planar(after.a) - planar(before.a))});
  }
  const std::optional<Axes> axes = sightings.size() < 100 ? std::nullopt : fit_axes(sightings, true);
  return axes && axes->mirrored ? axes : std::nullopt;
}

struct Travel {
  std::vector<Sighting> moving;  ///< windows in which both move
  std::vector<double> ratios;    ///< of what is due over what is read, on straights with good quality
  std::size_t blind = 0;         ///< windows in which only the reference moves
};

Travel compare_travel(const Witness& chip, const Witness& reference, const Witness* turning) {
  Travel travel;
  for (const RatePair& pair : paired_rates(chip.motion, reference.motion, kWindowNs)) {
    const auto turn = turning ? turning->motion.rates(pair.start_ns, pair.start_ns + kWindowNs) : pair.b;
    if (!turn) continue;
    Complex due = planar(pair.b) + swing(chip, (*turn)[kTurn]);
    if (!reference.is_drive()) due -= swing(reference, (*turn)[kTurn]);
    const Complex read = planar(pair.a);
    if (std::abs(due) < kMovingMS) continue;
    if (std::abs(read) < std::abs(due) / 200) {
      ++travel.blind;
      continue;
    }
    travel.moving.push_back({in_chip_axes(chip, due), in_chip_axes(chip, read)});
    if (std::abs((*turn)[kTurn]) < kTurningRadS && is_along(due) && pair.a[kQuality] > kUsableQuality)
      travel.ratios.push_back(std::abs(due) / std::abs(read));
  }
  return travel;
}

/// Gives whether it found a fault.
bool report_axes(const Witness& chip, const Axes& axes, bool angle_is_exact, const std::string& reference,
                 Findings& findings) {
  const Sensor& sensor = *chip.sensor;
  const long quarters = std::lround(axes.angle_rad / (kPi / 2));
  const double rest_deg = axes.angle_rad / kRadPerDeg - 90.0 * static_cast<double>(quarters);
  const bool mirrored = axes.mirrored.value_or(false);
  const std::size_t before = findings.size();
  if (quarters != 0 || mirrored) {
    const std::array<std::string, 4> ring{"x", mirrored ? "-y" : "y", "-x", mirrored ? "y" : "-y"};
    const auto first = static_cast<std::size_t>(quarters + 4);
    std::string cause =
        fmt::format("its axes are {} against {}", quarters % 2 != 0 ? "swapped" : "reversed", reference);
    if (!axes.mirrored) cause += " (the log does not show the sign of the sideways one)";
    findings.push_back(
        finding_on(sensor, Severity::fault, cause, "columns",
                   yaml_columns(sensor, {{"x", ring[first % 4]}, {"y", ring[(first + 1) % 4]}})));
  }
  if (angle_is_exact && std::abs(rest_deg) > kAngleFaultDeg) {
    Vector3 rpy_deg = sensor.mount.rpy_deg;
    rpy_deg[2] -= std::copysign(1, body_from_sensor(sensor.mount)(2, 2)) * rest_deg;
    findings.push_back(
        finding_on(sensor, Severity::fault,
                   fmt::format("its travel is {:.0f} degrees from that of {}", std::abs(rest_deg), reference),
                   "mount.rpy_deg", yaml_list(rpy_deg, 0.1)));
  }
  return findings.size() > before;
}

void check_scale(const Witness& chip, const Travel& travel, const std::string& reference,
                 Findings& findings) {
  // Slip only ever adds to the wheels' travel, so the ratio is taken from the low side.
  const std::optional<double> ratio = quantile(travel.ratios, 0.35);
  if (!ratio) return;
  const FlowSettings& flow = chip.sensor->flow;
  // The height of a multi-focal unit is known here only as far as its mount gives it.
  const double apart = std::max(*ratio, 1 / *ratio) / (flow.group.empty() ? 1 : 1.6);
  if (apart < kScaleNote) return;
  const bool has_lens = flow.counts_per_rad > 0;
  const std::string cause = fmt::format("it sees {:.3g} times the travel of {}{}", 1 / *ratio, reference,
                                        has_lens ? ", so its scale is wrong unless its height is" : "");
  findings.push_back(finding_on(*chip.sensor, apart < kScaleFault ? Severity::note : Severity::fault, cause,
                                has_lens ? "counts_per_rad" : "counts_per_m",
                                fmt::format("{:.4g}", (flow.counts_per_rad + flow.counts_per_m) / *ratio)));
}

void check_quality(const Witness& chip, Findings& findings) {
  const FlowSettings& flow = chip.sensor->flow;
  std::vector<double> qualities;
  for (const Channels& means : chip.motion.all_rates(kWindowNs)) qualities.push_back(means[kQuality]);
  const double usual = median(qualities).value_or(1);
  if (!flow.group.empty()) return;
  if (2 * chip.failures > chip.readings) {
    const std::string cause = fmt::format("most of its readings are of no use ({})", chip.failure);
    const bool is_poor = std::string(chip.failure) == "poor quality";
    findings.push_back(
        finding_on(*chip.sensor, Severity::fault, cause, is_poor ? "good_quality" : "columns"));
  } else if (usual < kUsableQuality) {
    const std::string cause = fmt::format(
        "its quality is usually {:.0f} where {:g} is good, so it counts for little: the surface or the light "
        "is "
        "poor, or this chip has a smaller scale of quality",
        usual * flow.good_quality, flow.good_quality);
    findings.push_back(finding_on(*chip.sensor, Severity::note, cause, "good_quality"));
  }
}

/// With nothing to compare with, a drive that cannot strafe still tells the line of its travel.
void check_line(const Witness& chip, Findings& findings) {
  std::vector<double> across;
  for (const Channels& rates : chip.motion.all_rates(kWindowNs)) {
    if (std::abs(planar(rates)) > kMovingMS)
      across.push_back(std::abs(rates[kLeft] / std::abs(planar(rates))));
  }
  if (quantile(across, 0.2).value_or(0) < 0.97) return;
  findings.push_back(
      finding_on(*chip.sensor, Severity::fault,
                 "it sees the robot move sideways, so its axes are swapped unless the robot only "
                 "turned on the spot",
                 "columns"));
}

}  // namespace

void check_chip(const Drive& drive, Witness& chip, Witnesses& witnesses, Findings& findings) {
  if (chip.readings == 0) return;
  check_quality(chip, findings);
  const Witness* gyro = first_with(witnesses, SensorType::imu, &Witness::has_turn);
  const Witness* reference = travel_reference(witnesses);
  if (reference == nullptr) reference = first_with(witnesses, SensorType::camera, &Witness::has_travel);
  const bool rolls_forward = drive.type != DriveType::free && !is_holonomic(drive.type);
  const std::optional<Axes> by_tilting = axes_by_tilting(chip, gyro);
  if (reference == nullptr) {
    if (by_tilting && report_axes(chip, *by_tilting, false, gyro->sensor->name, findings)) chip.dismiss();
    if (!by_tilting && rolls_forward) check_line(chip, findings);
    return;
  }

  const std::string& name = reference->sensor->name;
  const Travel travel = compare_travel(chip, *reference, turn_reference(witnesses));
  if (travel.blind >= kFewestWindows && travel.blind > 10 * travel.moving.size()) {
    findings.push_back(finding_on(*chip.sensor, Severity::fault,
                                  "it reads next to nothing while " + name + " moves", "columns"));
    chip.dismiss();
    return;
  }
  // A drive slides outwards in a bend, which can undo the swing of a chip that is not far ahead of the axle.
  const double slide_m = traction_of(drive.type).slide_sigma * turning_lever_m(drive);
  const bool may_tell_mirror =
      !rolls_forward || !reference->is_drive() || std::abs(chip.sensor->mount.xyz_m[0]) > slide_m + 0.03;
  const std::optional<Axes> axes = fit_axes(travel.moving, may_tell_mirror);
  const bool is_askew = axes && report_axes(chip, *axes, true, name, findings);
  if (axes) check_scale(chip, travel, name, findings);
  if (is_askew) chip.dismiss();
}

}  // namespace treadlight
