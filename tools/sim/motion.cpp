#include "tools/sim/motion.h"

#include <algorithm>
#include <cmath>

namespace treadlight::sim {
namespace {

constexpr double kStepS = 0.001;
constexpr double kShortestBlendS = 0.4;
constexpr double kMeanAccelerationMS2 = 2;

Travel wheel_rates(const Manoeuvre& m) { return {m.speed_m_s, m.strafe_m_s, m.turn_rad_s}; }

Travel body_rates(const Manoeuvre& m) {
  return {m.traction * m.speed_m_s, m.traction * m.strafe_m_s + m.slide_m_s,
          m.traction * m.turn_rad_s + m.swerve_rad_s};
}

Travel blend(const Travel& from, const Travel& to, double share) {
  return {from.forward_m + share * (to.forward_m - from.forward_m),
          from.left_m + share * (to.left_m - from.left_m),
          from.turn_rad + share * (to.turn_rad - from.turn_rad)};
}

}  // namespace

Motion::Motion(const std::vector<Manoeuvre>& manoeuvres, double rocking_rad)
    : rocking_rad_(rocking_rad), knots_(2) {
  Manoeuvre previous;
  for (const Manoeuvre& manoeuvre : manoeuvres) {
    const double change_s = std::abs(manoeuvre.speed_m_s - previous.speed_m_s) / kMeanAccelerationMS2;
    const double blend_s = std::min(std::max(kShortestBlendS, change_s), manoeuvre.duration_s);
    for (long step = 0; step < std::lround(manoeuvre.duration_s / kStepS); ++step) {
      const double share = (1 - std::cos(M_PI * std::min((step + 0.5) * kStepS / blend_s, 1.0))) / 2;
      const Travel wheels = blend(wheel_rates(previous), wheel_rates(manoeuvre), share);
      const Travel body = blend(body_rates(previous), body_rates(manoeuvre), share);
      Knot knot = knots_.back();
      const double heading_rad = knot.yaw_rad + body.turn_rad * kStepS / 2;
      knot.x_m += (body.forward_m * std::cos(heading_rad) - body.left_m * std::sin(heading_rad)) * kStepS;
      knot.y_m += (body.forward_m * std::sin(heading_rad) + body.left_m * std::cos(heading_rad)) * kStepS;
      knot.yaw_rad += body.turn_rad * kStepS;
      knot.path_m += std::hypot(body.forward_m, body.left_m) * kStepS;
      knot.slip_m_s = std::hypot(wheels.forward_m - body.forward_m, wheels.left_m - body.left_m);
      knot.rolled.forward_m += wheels.forward_m * kStepS;
      knot.rolled.left_m += wheels.left_m * kStepS;
      knot.rolled.turn_rad += wheels.turn_rad * kStepS;
      knots_.push_back(knot);
    }
    previous = manoeuvre;
  }
}

// The first knot lies one step before time zero, so that there are always two to interpolate between.
double Motion::duration_s() const { return (knots_.size() - 2) * kStepS; }

template <typename Field>
double Motion::interpolate(double time_s, Field field) const {
  const double place = std::clamp(time_s / kStepS + 1, 0.0, knots_.size() - 1.0);
  const std::size_t index = std::min(static_cast<std::size_t>(place), knots_.size() - 2);
  return field(knots_[index]) + (place - index) * (field(knots_[index + 1]) - field(knots_[index]));
}

BodyPose Motion::pose_at(double time_s) const {
  const double path_m = interpolate(time_s, [](const Knot& k) { return k.path_m; });
  const double roll_rad = rocking_rad_ * (0.7 * std::sin(3.1 * path_m) + 0.3 * std::sin(8.3 * path_m));
  const double pitch_rad = rocking_rad_ * (0.7 * std::sin(4.7 * path_m) - 0.3 * std::sin(10.9 * path_m));
  return {{interpolate(time_s, [](const Knot& k) { return k.x_m; }),
           interpolate(time_s, [](const Knot& k) { return k.y_m; }), 0},
          {roll_rad, pitch_rad, interpolate(time_s, [](const Knot& k) { return k.yaw_rad; })}};
}

Travel Motion::rolled_at(double time_s) const {
  return {interpolate(time_s, [](const Knot& k) { return k.rolled.forward_m; }),
          interpolate(time_s, [](const Knot& k) { return k.rolled.left_m; }),
          interpolate(time_s, [](const Knot& k) { return k.rolled.turn_rad; })};
}

double Motion::slip_m_s(double time_s) const {
  return interpolate(time_s, [](const Knot& k) { return k.slip_m_s; });
}

}  // namespace treadlight::sim
