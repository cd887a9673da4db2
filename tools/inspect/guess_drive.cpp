// The drive, and the sensor that measures its travel: wheels if their geometry is known, or else odometry.

#include <algorithm>

#include "capture/logs/usual_fields.h"
#include "tools/inspect/excerpt.h"
#include "tools/inspect/guess_wheels.h"

namespace treadlight {
namespace {

// What stands in for the unknown: a small robot, or from this speed on a car.
constexpr double kCarSpeedMS = 5;
constexpr double kSmallSpeedMS = 0.7;

struct Odometry {
  Candidate candidate;
  bool moves_sideways = false;
  double top_speed_m_s = 0;
};

// One that another estimator made has the IMU in it already, so the wheels' own goes first.
std::optional<Odometry> find_odometry(const RigDraft& draft) {
  std::vector<Candidate> candidates = draft.candidates(SensorType::odometry);
  std::stable_partition(candidates.begin(), candidates.end(), [](const Candidate& candidate) {
    return !has_any(words_of(candidate.stream->name),
                    {"filtered", "ekf", "ukf", "fused", "combined", "slam", "vio", "gps", "visual"});
  });
  for (const Candidate& candidate : candidates) {
    if (is_named_as_truth(candidate.stream->name) ||
        has_any(words_of(candidate.stream->name), {"cmd", "command"}))
      continue;
    const Excerpt twist = read_excerpt(draft, candidate, {"vx", "wz"});
    if (twist.empty()) continue;
    const double top_speed_m_s = usual_peak(twist.columns[0]);
    return Odometry{
        candidate, usual_peak(read_excerpt(draft, candidate, {"vy"}).columns[0]) > 0.2 * top_speed_m_s + 0.01,
        top_speed_m_s};
  }
  return std::nullopt;
}

void set_length(DraftBlock& drive, const char* key, double known_m, double guessed_m, const char* advice) {
  if (known_m > 0) {
    drive.set(key, yaml_number(known_m), "from the URDF or tf");
  } else {
    drive.guess(key, yaml_number(guessed_m), advice);
  }
}

void set_drive_of_wheels(const WheelFacts& wheels, double radius_m, bool moves_sideways, RigDraft& draft) {
  const std::size_t count = wheels.names.size();
  const bool is_steered = wheels.has_steering || count == 1;
  const bool is_mecanum =
      !is_steered && count == 4 && (moves_sideways || draft.survey.frames.mentions_mecanum());
  if (is_steered) {
    draft.drive.guess("type", "ackermann",
                      "it steers; tricycle if the steered wheel is the one that is measured");
  } else if (count == 2) {
    draft.drive.set("type", "differential", "or skid, or tracked");
  } else {
    draft.drive.guess("type",
                      is_mecanum     ? "mecanum"
                      : draft.is_car ? "ackermann"
                                     : "skid",
                      "four wheels are skid, mecanum or ackermann");
  }
  if (wheels.unit != WheelUnit::m)
    set_length(draft.drive, "wheel_radius_m", wheels.radius_m, radius_m, "measure it");
  if (count > 1)
    set_length(draft.drive, "track_m", wheels.track_m, draft.is_car ? 1.5 : 0.4,
               "measure from left wheel to right wheel");
  if (wheels.has_steering || is_mecanum)
    set_length(draft.drive, "wheelbase_m", wheels.wheelbase_m, draft.is_car ? 2.7 : 0.4,
               "measure from axle to axle");
}

DraftBlock& add_wheels(const WheelFacts& wheels, double radius_m, RigDraft& draft) {
  DraftBlock& sensor = draft.add_sensor("wheels", "wheels", wheels.candidate);
  const char* reading = wheels.reading == WheelQuantity::position ? "position"
                        : wheels.reading == WheelQuantity::delta  ? "delta"
                                                                  : "velocity";
  sensor.guess("reading", reading,
               wheels.is_joint_state ? "" : "from how the values move; position, delta or velocity");
  if (wheels.unit != WheelUnit::ticks) {
    sensor.guess("unit", wheels.unit == WheelUnit::m ? "m" : "rad",
                 wheels.is_joint_state ? "" : "m, rad or ticks");
    return sensor;
  }
  sensor.guess("unit", "ticks", "the values are whole numbers");
  const double ticks = std::round(wheels.top_rate * 360 * kDegreeRad * radius_m / kSmallSpeedMS);
  sensor.guess("ticks_per_turn", yaml_number(ticks > 0 ? std::min(ticks, 1e9) : 1000),
               "it only gives a likely speed; count the ticks in one turn of a wheel");
  return sensor;
}

void add_odometry(const Odometry& odometry, RigDraft& draft) {
  DraftBlock& sensor = draft.add_sensor("odometry", "odometry", odometry.candidate);
  if (draft.measures_travel) sensor.leave_out("it comes from the same wheels, which would count twice");
  const Transform mount = draft.body_from(odometry.candidate.stream->frame).value_or(Transform{});
  if (std::hypot(mount.translation_m[0], mount.translation_m[1], mount.rotation.z) > 1e-3)
    sensor.set("mount", yaml_mount(mount), "from tf");
}

}  // namespace

void guess_drive(RigDraft& draft) {
  const std::optional<Odometry> odometry = find_odometry(draft);
  if (draft.base_frame.empty() && odometry) draft.base_frame = odometry->candidate.stream->frame;
  const std::optional<WheelFacts> wheels = find_wheels(draft);
  if (odometry && odometry->top_speed_m_s > kCarSpeedMS) draft.is_car = true;
  if (wheels && wheels->unit == WheelUnit::m && wheels->top_rate > kCarSpeedMS) draft.is_car = true;
  const bool moves_sideways = odometry && odometry->moves_sideways;

  if (wheels) {
    const bool is_measured = wheels->radius_m > 0 && wheels->track_m > 0 && wheels->unit == WheelUnit::rad;
    const double radius_m = wheels->radius_m > 0 ? wheels->radius_m : draft.is_car ? 0.3 : 0.05;
    const Vector3& centre_m = wheels->centre_m;
    if (is_measured)
      draft.body_from_base.translation_m = {-centre_m[0], -centre_m[1], radius_m - centre_m[2]};
    DraftBlock& sensor = add_wheels(*wheels, radius_m, draft);
    draft.measures_travel = is_measured || !odometry;
    if (draft.measures_travel) set_drive_of_wheels(*wheels, radius_m, moves_sideways, draft);
    if (!draft.measures_travel)
      sensor.leave_out(
          "the log does not give the wheels' radius and track; add those to use it in place of odometry");
  }
  if (!draft.measures_travel) {
    const bool is_differential = odometry && !moves_sideways && !draft.is_car;
    const char* type = is_differential ? "differential" : draft.is_car ? "ackermann" : "free";
    draft.drive.guess(
        "type", type,
        "differential, skid, tracked, ackermann, tricycle, mecanum or omni; free assumes nothing");
  }
  if (odometry) add_odometry(*odometry, draft);
  draft.measures_travel = draft.measures_travel || odometry;
}

}  // namespace treadlight
