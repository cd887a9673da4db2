#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "host/rig/calibration_file.h"
#include "text/words.h"
#include "tools/inspect/excerpt.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// An IMU within this of an axis is mounted along it, on ground that is not quite level.
constexpr double kSnapRad = 12 * kDegreeRad;
// No ground robot turns this fast, so such rates are degrees.
constexpr double kTopRateRadS = 8;

struct Imu {
  Candidate candidate;
  Excerpt gyro;
  Excerpt accel;
  std::optional<Transform> mount;

  // A driver that lacks a half may fill it with zeros.
  static bool is_filled(const Excerpt& half) {
    return !half.empty() && usual_peak(half.columns[0]) + usual_peak(half.columns[2]) > 0;
  }
  bool has_gyro() const { return is_filled(gyro) || (!gyro.empty() && has_accel()); }
  bool has_accel() const { return is_filled(accel); }
  bool is_whole() const { return (has_gyro() && has_accel()) || candidate.stream->type == "oxts"; }
  Vector3 up() const {
    return {mean_of(accel.columns[0]), mean_of(accel.columns[1]), mean_of(accel.columns[2])};
  }
};

// The least turn that takes `up` to the body's z.
Quaternion level(Vector3 up) {
  const double length = std::hypot(up[0], up[1], up[2]);
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(up[axis]) <= length * std::cos(kSnapRad)) continue;
    const double along = up[axis];
    up = {};
    up[axis] = along;
  }
  return quaternion_from_rpy({std::atan2(up[1], up[2]), std::atan2(-up[0], std::hypot(up[1], up[2])), 0});
}

void set_noise(const RigDraft& draft, const LogStream& stream, DraftBlock& sensor) {
  for (const std::string& file : files_nearest_first(draft.survey, stream)) {
    try {
      const ImuNoise noise = read_imu_calibration(file);
      if (std::min({noise.gyro_density, noise.gyro_walk, noise.accel_density, noise.accel_walk}) <= 0)
        continue;
      sensor.set("noise",
                 fmt::format("{{gyro_density: {:g}, gyro_walk: {:g}, accel_density: {:g}, accel_walk: {:g}}}",
                             noise.gyro_density, noise.gyro_walk, noise.accel_density, noise.accel_walk),
                 "from " + std::filesystem::path(file).filename().string());
      return;
    } catch (const Error&) {
      continue;  // it is some other file
    }
  }
}

void set_units(const Imu& imu, DraftBlock& sensor) {
  if (imu.has_gyro()) {
    const auto column = imu.candidate.offer.columns.find("gz");
    const std::string header = column == imu.candidate.offer.columns.end() ? "" : lower_case(column->second);
    const auto& rates = imu.gyro.columns;
    if (header.find("deg") != std::string::npos || header.find("dps") != std::string::npos) {
      sensor.set("gyro_unit", "deg/s");
    } else if (std::max({usual_peak(rates[0]), usual_peak(rates[1]), usual_peak(rates[2])}) > kTopRateRadS) {
      sensor.guess("gyro_unit", "deg/s", "the rates are too large for rad/s");
    }
  }
  if (!imu.has_accel()) return;
  const Vector3 up = imu.up();
  if (std::abs(std::hypot(up[0], up[1], up[2]) - 1) < 0.25)
    sensor.guess("accel_unit", "g", "gravity reads about 1");
}

}  // namespace

void guess_imus(const std::optional<Vector3>& ahead_in_imu, RigDraft& draft) {
  std::vector<Imu> imus;
  for (const Candidate& candidate : draft.candidates(SensorType::imu)) {
    imus.push_back({candidate, read_excerpt(draft, candidate, {"gx", "gy", "gz"}),
                    read_excerpt(draft, candidate, {"ax", "ay", "az"}),
                    draft.body_from(candidate.stream->frame)});
  }
  const auto rank = [](const Imu& imu) {
    return std::tuple(imu.is_whole(), imu.mount.has_value(), imu.has_accel());
  };
  std::stable_sort(imus.begin(), imus.end(), [&](const Imu& a, const Imu& b) { return rank(a) > rank(b); });
  bool has_gyro = false;
  bool has_accel = false;
  for (Imu& imu : imus) {
    const bool adds_gyro = !has_gyro && (imu.is_whole() || imu.has_gyro());
    const bool adds_accel = !has_accel && (imu.is_whole() || imu.has_accel());
    DraftBlock& sensor = draft.add_sensor(imu.is_whole()   ? "imu"
                                          : imu.has_gyro() ? "gyro"
                                                           : "accel",
                                          "imu", imu.candidate);
    if (!adds_gyro && !adds_accel)
      sensor.leave_out(has_gyro ? "it may be the same unit again" : "it has no readings");
    has_gyro = has_gyro || adds_gyro;
    has_accel = has_accel || adds_accel;
    set_units(imu, sensor);
    if (sensor.is_used()) set_noise(draft, *imu.candidate.stream, sensor);
    if (imu.mount) {
      sensor.set("mount", yaml_mount(*imu.mount), "of the frame " + imu.candidate.stream->frame);
    } else {
      // The two halves of one unit share a mount.
      imu.mount = imu.has_accel() ? Transform{level(imu.up())} : draft.body_from_imu.value_or(Transform{});
      const Vector3 ahead = rotated(imu.mount->rotation, ahead_in_imu.value_or(Vector3{}));
      if (std::hypot(ahead[0], ahead[1]) > 0.5)
        imu.mount->rotation =
            quaternion_from_rpy({0, 0, -std::atan2(ahead[1], ahead[0])}) * imu.mount->rotation;
      sensor.guess("mount", yaml_mount(*imu.mount),
                   imu.has_accel() ? "gravity shows which way is up, but not which is forward"
                                   : "its axes are taken to be the body's");
    }
    if (!draft.body_from_imu && sensor.is_used()) draft.body_from_imu = imu.mount;
  }
}

}  // namespace treadlight
