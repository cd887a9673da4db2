#include <fmt/format.h>

#include <algorithm>

#include "tools/check/checks.h"

namespace treadlight {
namespace {

constexpr std::int64_t kFewestReadings = 5;

void check_range(const Witness& range, Findings& findings) {
  std::vector<double> ranges_m;
  for (const Channels& means : range.motion.all_rates(kWindowNs)) ranges_m.push_back(means[kUp]);
  const auto usual_m = median(ranges_m);
  Vector3 place_m = range.sensor->mount.xyz_m;
  if (!usual_m || (*usual_m > place_m[2] / 1.5 && *usual_m < place_m[2] * 1.5)) return;
  const std::string cause =
      fmt::format("it usually reads {:.3g}, but is mounted {:g} m high", *usual_m, place_m[2]);
  if (*usual_m <= 0 || *usual_m > 5) {
    findings.push_back(
        finding_on(*range.sensor, Severity::fault, cause + "; ranges must be in metres", "columns"));
    return;
  }
  place_m[2] = *usual_m;
  findings.push_back(
      finding_on(*range.sensor, Severity::fault, cause, "mount.xyz_m", yaml_list(place_m, 0.001)));
}

/// Ground that streams through the picture where the mount promises a distant scene looks like a somersault.
bool tumbles(const Witness& camera) {
  std::complex<double> tumbled_rad;
  for (const Channels& rates : camera.motion.all_rates(kWindowNs)) {
    const std::complex<double> rate_rad_s(rates[kRoll], rates[kPitch]);
    if (std::abs(rate_rad_s) > std::max(0.2, 2 * std::abs(rates[kTurn])))
      tumbled_rad += rate_rad_s * (kWindowNs * 1e-9);
  }
  return std::abs(tumbled_rad) > 3;
}

}  // namespace

void check_health(const Drive& drive, Witness& witness, Findings& findings) {
  const Sensor& sensor = *witness.sensor;
  // A body with no drive may be carried, and then has its origin at its sensors.
  const bool is_carried = drive.type == DriveType::free && sensor.mount.xyz_m[2] == 0;
  if (witness.is(SensorType::range) && !is_carried) check_range(witness, findings);
  if (witness.readings < kFewestReadings) return;
  const double failed_pct = 100.0 * witness.failures / witness.readings;
  if (witness.is(SensorType::camera) && failed_pct > 60) {
    const std::string cause = fmt::format(
        "its {} role finds no motion in {:.0f} % of the frames ({}); if they are sharp and well lit, its "
        "place or lens is not as described",
        witness.role == CameraRole::ground ? "ground"
        : witness.role == CameraRole::side ? "side"
                                           : "horizon",
        failed_pct, witness.failure);
    findings.push_back(finding_on(sensor, Severity::fault, cause, "mount"));
    witness.dismiss();
  } else if (witness.is(SensorType::camera) && tumbles(witness)) {
    const char* cause =
        "it sees the robot turn head over heels, so it does not look where its mount says ([0, 90, 0] looks "
        "down, [0, 0, 0] ahead)";
    findings.push_back(finding_on(sensor, Severity::fault, cause, "mount.rpy_deg"));
    witness.dismiss();
  }
  if (witness.is(SensorType::wheels) && failed_pct > 20) {
    const std::string cause = fmt::format(
        "{:.0f} % of its readings leap as no wheel can, so their unit or their kind (`reading`) is not as "
        "described",
        failed_pct);
    findings.push_back(finding_on(sensor, Severity::fault, cause, "unit"));
    witness.dismiss();
  }
}

}  // namespace treadlight
