#include "tools/sim/motion.h"

#include <algorithm>
#include <cmath>

namespace treadlight::sim {
namespace {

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

double step_for(const std::vector<Manoeuvre>& manoeuvres) {
  double duration_s = 0;
  for (const Manoeuvre& manoeuvre : manoeuvres) duration_s += manoeuvre.duration_s;
  return duration_s > 600 ? 0.01 : 0.001;
}

}  // namespace

Motion::Motion(const std::vector<Manoeuvre>& manoeuvres, double rocking_rad)
    : manoeuvres_(manoeuvres), rocking_rad_(rocking_rad), step_s_(step_for(manoeuvres)), knots_(2) {
  Manoeuvre previous;
  for (const Manoeuvre& manoeuvre : manoeuvres) {
    const double change_s = std::abs(manoeuvre.speed_m_s - previous.speed_m_s) / kMeanAccelerationMS2;
    const double blend_s =
        std::min(std::max({kShortestBlendS, change_s, manoeuvre.blend_s}), manoeuvre.duration_s);
    for (long step = 0; step < std::lround(manoeuvre.duration_s / step_s_); ++step) {
      const double share = (1 - std::cos(M_PI * std::min((step + 0.5) * step_s_ / blend_s, 1.0))) / 2;
      const Travel wheels = blend(wheel_rates(previous), wheel_rates(manoeuvre), share);
      const Travel body = blend(body_rates(previous), body_rates(manoeuvre), share);
      Knot knot = knots_.back();
      const double heading_rad = knot.yaw_rad + body.turn_rad * step_s_ / 2;
      const double tip_rad =
          (previous.pitch_rad_s + share * (manoeuvre.pitch_rad_s - previous.pitch_rad_s)) * step_s_;
      const double level_m_s = body.forward_m * std::cos(knot.pitch_rad + tip_rad / 2);
      knot.z_m -= body.forward_m * std::sin(knot.pitch_rad + tip_rad / 2) * step_s_;
      knot.pitch_rad += tip_rad;
      knot.lift_m += (previous.lift_m_s + share * (manoeuvre.lift_m_s - previous.lift_m_s)) * step_s_;
      knot.x_m += (level_m_s * std::cos(heading_rad) - body.left_m * std::sin(heading_rad)) * step_s_;
      knot.y_m += (level_m_s * std::sin(heading_rad) + body.left_m * std::cos(heading_rad)) * step_s_;
      knot.yaw_rad += body.turn_rad * step_s_;
      knot.path_m += std::hypot(body.forward_m, body.left_m) * step_s_;
      knot.slip_m_s = std::hypot(wheels.forward_m - body.forward_m, wheels.left_m - body.left_m);
      knot.spun_m += (wheels.forward_m - body.forward_m) * step_s_;
      knot.rolled.forward_m += wheels.forward_m * step_s_;
      knot.rolled.left_m += wheels.left_m * step_s_;
      knot.rolled.turn_rad += wheels.turn_rad * step_s_;
      knots_.push_back(knot);
    }
    previous = manoeuvre;
  }
}

// The first knot lies one step before time zero, so that there are always two to interpolate between.
double Motion::duration_s() const { return (knots_.size() - 2) * step_s_; }

template <typename Field>
double Motion::interpolate(double time_s, Field field) const {
  const double place = std::clamp(time_s / step_s_ + 1, 0.0, knots_.size() - 1.0);
  const std::size_t index = std::min(static_cast<std::size_t>(place), knots_.size() - 2);
  return field(knots_[index]) + (place - index) * (field(knots_[index + 1]) - field(knots_[index]));
}

BodyPose Motion::pose_at(double time_s) const {
  const double path_m = interpolate(time_s, [](const Knot& k) { return k.path_m; });
  const double roll_rad = rocking_rad_ * (0.7 * std::sin(3.1 * path_m) + 0.3 * std::sin(8.3 * path_m));
  const double pitch_rad = rocking_rad_ * (0.7 * std::sin(4.7 * path_m) - 0.3 * std::sin(10.9 * path_m));
  BodyPose pose = footing_at(time_s);
  pose.position_m[2] += interpolate(time_s, [](const Knot& k) { return k.lift_m; });
  pose.rpy_rad[0] += roll_rad;
  pose.rpy_rad[1] += pitch_rad;
  return pose;
}

BodyPose Motion::footing_at(double time_s) const {
  const auto at = [&](double Knot::*field) {
    return interpolate(time_s, [field](const Knot& k) { return k.*field; });
  };
  return {{at(&Knot::x_m), at(&Knot::y_m), at(&Knot::z_m)}, {0, at(&Knot::pitch_rad), at(&Knot::yaw_rad)}};
}

std::vector<Vector3> Motion::route_m() const {
  std::vector<Vector3> route_m;
  for (const Knot& knot : knots_) {
    if (knot.path_m >= 0.2 * route_m.size()) route_m.push_back({knot.x_m, knot.y_m, knot.z_m});
  }
  return route_m;
}

double Motion::command_m_s(double time_s) const {
  for (const Manoeuvre& manoeuvre : manoeuvres_) {
    time_s -= manoeuvre.duration_s;
    if (time_s < 0) return manoeuvre.speed_m_s;
  }
  return 0;
}

Travel Motion::rolled_at(double time_s) const {
  return {interpolate(time_s, [](const Knot& k) { return k.rolled.forward_m; }),
          interpolate(time_s, [](const Knot& k) { return k.rolled.left_m; }),
          interpolate(time_s, [](const Knot& k) { return k.rolled.turn_rad; })};
}

double Motion::spun_m(double time_s) const {
  return interpolate(time_s, [](const Knot& k) { return k.spun_m; });
}

double Motion::slip_m_s(double time_s) const {
  return interpolate(time_s, [](const Knot& k) { return k.slip_m_s; });
}

}  // namespace treadlight::sim
