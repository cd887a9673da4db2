// Tries the ways in which a drive's columns could have been swapped or negated, and keeps the one that the
// other sensors bear out best. No test here depends on scale, which slip and a wrong wheel size would spoil.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tools/check/checks.h"
#include "tools/check/drive_parts.h"

namespace treadlight {
namespace {

constexpr double kLeastGain = 0.5;       // in score, before the rig is said to be wrong
constexpr double kCostOfAChange = 0.04;  // so that the simplest of equal explanations wins

/// Part i is really in column from[i], and is negated if bit i of `flips` is set.
struct Wiring {
  std::vector<std::size_t> from;
  unsigned flips = 0;

  bool is_flipped(std::size_t part) const { return (flips >> part & 1U) != 0; }

  Channels applied(const Channels& parts) const {
    Channels result{};
    for (std::size_t part = 0; part < from.size(); ++part)
      result[part] = (is_flipped(part) ? -1 : 1) * parts[from[part]];
    return result;
  }

  int changes() const {
    int count = 0;
    for (std::size_t part = 0; part < from.size(); ++part) count += (from[part] != part) + is_flipped(part);
    return count;
  }
};

/// The drive's parts beside each other sensor's motion.
struct Evidence {
  std::vector<RatePair> turn;
  std::vector<RatePair> travel;
  std::vector<RatePair> force;
  std::vector<RatePair> alone;
};

Evidence gather(const Witness& wheels, Witnesses& witnesses) {
  const auto beside = [&](const Witness* other) {
    return other ? paired_rates(wheels.parts, other->motion, kWindowNs) : std::vector<RatePair>();
  };
  return {beside(wheels.has_turn && !wheels.turn_is_steered ? turn_reference(witnesses) : nullptr),
          beside(first_with(witnesses, SensorType::camera, &Witness::has_travel)),
          beside(first_with(witnesses, SensorType::imu, &Witness::has_force)), beside(&wheels)};
}

struct Score {
  double fit = 1;  ///< the worse of the turn's and the travel's agreement
  double turn = 1;
  double total = 0;
};

Score score(const Wiring& wiring, const DriveParts& parts, const Evidence& evidence) {
  const auto rewired = [&](std::vector<RatePair> pairs) {
    for (RatePair& pair : pairs) pair.a = parts.motion(wiring.applied(pair.a));
    return pairs;
  };
  const double turn = turn_agreement(rewired(evidence.turn));
  const std::complex<double> travel = travel_agreement(rewired(evidence.travel));
  double forward_m_s = 0;
  double either_way_m_s = kMovingMS;
  for (const RatePair& pair : rewired(evidence.alone)) {
    forward_m_s += pair.a[kForward];
    either_way_m_s += std::abs(planar(pair.a));
  }
  // A camera or an IMU may itself be turned round, so which way is forward is put to a vote. That robots
  // mostly drive forward breaks a tie, but cannot alone reach kLeastGain.
  const double votes = 1.2 * forward_m_s / either_way_m_s + travel.real() +
                       force_agreement(rewired(evidence.force)).cosine.real();
  return {std::min(turn, std::abs(travel)), turn,
          turn + std::abs(travel) + 0.2 * votes - kCostOfAChange * wiring.changes()};
}

std::string described(const Wiring& wiring, const std::vector<std::string>& names) {
  std::string moved;
  std::string flipped;
  for (std::size_t part = 0; part < names.size(); ++part) {
    if (wiring.from[part] != part) moved += (moved.empty() ? "" : " and ") + names[part];
    if (wiring.is_flipped(part)) flipped += (flipped.empty() ? "" : " and ") + names[part];
  }
  return "it agrees with the other sensors only with " + (moved.empty() ? "" : moved + " swapped") +
         (moved.empty() || flipped.empty() ? "" : ", and ") + (flipped.empty() ? "" : flipped + " reversed");
}

void check_steering(Witness& wheels, Witnesses& witnesses, Findings& findings) {
  const Witness* reference = turn_reference(witnesses);
  if (!wheels.turn_is_steered || !reference || !turns(*reference)) return;
  const double agreement = turn_agreement(paired_rates(wheels.motion, reference->motion, kWindowNs));
  if (agreement > 0.5) return;
  const Sensor& sensor = *wheels.sensor;
  const std::string& other = reference->sensor->name;
  findings.push_back(
      agreement < -0.5
          ? finding_on(sensor, Severity::fault, "it steers the opposite way to the turns of " + other,
                       "columns", yaml_columns(sensor, {{"steering", "-steering"}}))
          : finding_on(sensor, Severity::fault,
                       "its steering, which must be in radians, does not follow the turns of " + other,
                       "columns"));
  wheels.has_turn = false;
}

/// `turn_fits` says that only the travel disagrees.
void report_no_fit(Witness& wheels, bool turn_fits, Witnesses& witnesses, Findings& findings) {
  const Sensor& sensor = *wheels.sensor;
  const Witness* reference = turn_reference(witnesses);
  Witness* camera = first_with(witnesses, SensorType::camera, &Witness::has_travel);
  const bool robot_turns = reference && turns(*reference);
  if (wheels.is(SensorType::odometry) && wheels.has_turn && !turns(wheels) && robot_turns) {
    findings.push_back(finding_on(sensor, Severity::fault,
                                  "its wz stays near zero while the robot turns, so it is not measured",
                                  "columns", yaml_columns(sensor, {{"wz", "none"}})));
    wheels.has_turn = false;
  } else if (camera && turn_fits && robot_turns && turns(wheels)) {
    findings.push_back(finding_on(*camera->sensor, Severity::fault,
                                  "the travel that it sees does not follow " + sensor.name, "mount"));
    camera->dismiss();
  } else {
    std::string cause = "it does not follow the other sensors, in any order of its columns";
    if (camera && camera->sensor == (reference ? reference : camera)->sensor) {
      cause += ", so it is misread unless the mount of " + camera->sensor->name + " is wrong";
      camera->dismiss();
    } else {
      cause += ", so it is misread unless the robot skidded or spun its wheels for much of the log";
    }
    findings.push_back(
        finding_on(sensor, Severity::fault, cause, wheels.is(SensorType::wheels) ? "reading" : "columns"));
    wheels.dismiss();
  }
}

}  // namespace

void check_wheel_order(const Drive& drive, Witness& wheels, Witnesses& witnesses, Findings& findings) {
  if (!wheels.has_travel && !wheels.has_turn) return;
  const DriveParts parts(drive, wheels);
  const std::size_t count = parts.names().size();
  const Evidence evidence = gather(wheels, witnesses);
  if (std::max({evidence.turn.size(), evidence.travel.size(), evidence.force.size()}) < kFewestWindows) {
    check_steering(wheels, witnesses, findings);
    return;
  }

  Wiring tried{std::vector<std::size_t>(count)};
  std::iota(tried.from.begin(), tried.from.end(), 0);
  const Score as_described = score(tried, parts, evidence);
  Wiring best = tried;
  Score best_score = as_described;
  const bool may_swap = wheels.is(SensorType::wheels) && count <= 4;
  do {
    for (tried.flips = 0; tried.flips < 1U << count; ++tried.flips) {
      const Score tried_score = score(tried, parts, evidence);
      if (tried_score.total <= best_score.total) continue;
      best = tried;
      best_score = tried_score;
    }
  } while (may_swap && std::next_permutation(tried.from.begin(), tried.from.end()));

  const double gain = best_score.total + kCostOfAChange * best.changes() - as_described.total;
  if (gain > kLeastGain && best_score.fit > 0.7) {
    std::map<std::string, std::string> changes;
    for (std::size_t part = 0; part < count; ++part) {
      if (best.from[part] == part && !best.is_flipped(part)) continue;
      changes[parts.names()[part]] = (best.is_flipped(part) ? "-" : "") + parts.names()[best.from[part]];
    }
    findings.push_back(finding_on(*wheels.sensor, Severity::fault, described(best, parts.names()), "columns",
                                  yaml_columns(*wheels.sensor, changes)));
    wheels.motion = wheels.parts;
    wheels.motion.transform([&](const Channels& totals) { return parts.motion(best.applied(totals)); });
    wheels.has_turn = wheels.has_turn && !wheels.turn_is_steered;
  } else if (as_described.fit < 0.4) {
    report_no_fit(wheels, as_described.turn > 0.7, witnesses, findings);
  } else {
    check_steering(wheels, witnesses, findings);
  }
}

}  // namespace treadlight
