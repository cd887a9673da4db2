#include "fusion/classic/navigator.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Array3d;
using Eigen::Vector3d;

constexpr double kGyroPerRootRad = 0.005;  // its errors of scale and axes, taken as noise
constexpr double kTiltSigmaRad = 0.5 * kRadPerDeg;
constexpr double kCoastS = 1;
constexpr double kSpeedMemoryS = 0.1;
constexpr double kBlindSigmaPerS = 0.3;  // m/s or rad/s, on top of the last speed

}  // namespace

Vector3d Navigator::gyro_offset_rad_s() const {
  return bias_.value_rad_s(spin_rad_s_) + reckoning_.odom_from_body().transpose() * spin_rad_s_;
}

Course Navigator::course_over(const Span& span, const Stillness& still) const {
  const Witnesses& witnesses = *witnesses_;
  Portion gyro = witnesses.over(Witnesses::gyro, span);
  if (still.at_rest) {
    gyro.sum = gyro.variance = 0;
  } else if (gyro.share.x() > 0) {
    gyro.sum -= gyro.share * gyro_offset_rad_s().array() * span.seconds();
    gyro.variance +=
        squared(kGyroPerRootRad) * gyro.sum.abs() + gyro.share * bias_.heading_variance(span.seconds());
  }
  const Portion outside = witnesses.over(Witnesses::outside_turn, span);

  Course course;
  course.rotation = outside.or_else(gyro);
  course.heading = outside.or_else(witnesses.over(Witnesses::horizon, span)).or_else(gyro).turn_alone();
  course.wheels = witnesses.over(Witnesses::wheels, span);
  Portion chips = witnesses.chips_over(span, course.rotation.sum.head<2>(), course.heading, course.wheels);
  if (still.wheels_still) chips.sum = 0;
  course.optical =
      witnesses.over(Witnesses::floor, span).or_else(chips).or_else(witnesses.over(Witnesses::side, span));
  // Against a key frame, the noise of a resting camera does not add up.
  if (still.at_rest) course.heading.variance = course.optical.variance = course.rotation.variance = 0;
  return course;
}

Portion Navigator::coasting_over(const Span& span) const {
  const double interval_s = span.seconds();
  // The error in speed lasts for all of the blind time.
  const Array3d variance =
      (coast_per_s_.square() + squared(kBlindSigmaPerS)) * (2 * blind_s_ + interval_s) * interval_s;
  return {coast_per_s_ * (-blind_s_ / kCoastS).exp() * interval_s, variance, Array3d::Ones()};
}

void Navigator::step(const Span& span, const Stillness& still) {
  const double interval_s = span.seconds();
  const Course course = course_over(span, still);
  Portion blind = coasting_over(span);
  if (still.at_rest) blind.sum = blind.variance = 0;
  const Portion measured = course.travel();
  const Portion travel = measured.or_else(blind);
  const Vector3d turn_rad(course.rotation.sum.x(), course.rotation.sum.y(), travel.sum.z());

  if (still.at_rest) {
    bias_.rest(witnesses_->over(Witnesses::gyro, span), reckoning_.odom_from_body(), interval_s);
  } else {
    bias_.move(interval_s);
  }
  const bool was_levelled = is_levelled();
  tilt_.turn(turn_rad);
  feel_gravity(span, still.at_rest);

  if (fuses_floor()) {
    leg_.advance(course.wheels, course.optical, course.heading, blind, interval_s);
    reckoning_.advance({{0, 0, 0}, {turn_rad.x(), turn_rad.y(), 0}, {0, 0, 0}, {0, 0, 0}});
  } else {
    reckoning_.advance({{travel.sum.x(), travel.sum.y(), 0},
                        turn_rad,
                        {travel.variance.x(), travel.variance.y(), travel.variance.y()},
                        {course.rotation.variance.x(), course.rotation.variance.y(), travel.variance.z()}});
  }
  if (!fuses_floor() || leg_.is_due() || is_levelled() != was_levelled) {
    reckoning_ = reckoning();
    leg_ = {};
    levelling_ = {};
  }

  for (int channel = 0; channel < 3; ++channel) {
    const bool seen = measured.has(channel);
    blind_s_[channel] = seen || still.at_rest ? 0 : blind_s_[channel] + interval_s;
    if (!seen && !still.at_rest) continue;
    coast_per_s_[channel] += std::min(interval_s / kSpeedMemoryS, 1.0) *
                             (travel.sum[channel] / interval_s - coast_per_s_[channel]);
  }
}

void Navigator::feel_gravity(const Span& span, bool at_rest) {
  Portion up = witnesses_->over(Witnesses::outside_up, span);
  double sigma_rad = witnesses_->outside_sigma_rad();
  if (up.share.x() > 0) {
    // It takes the place of a force, and so has that force's size.
    if (is_levelled()) up.sum *= tilt_.up().norm();
  } else {
    up = witnesses_->over(Witnesses::accelerometer, span);
    sigma_rad = kTiltSigmaRad;
  }
  const double measured_s = up.share.x() * span.seconds();
  if (measured_s <= 0) return;
  const double share = tilt_.feel(up.sum / measured_s, measured_s, at_rest);
  levelling_ = {levelling_.share + share * (1 - levelling_.share), sigma_rad};
}

Reckoning Navigator::reckoning() const {
  Reckoning now = reckoning_;
  if (fuses_floor()) {
    const PlanarPose leg = leg_.result();
    now.append(leg.pose, leg.covariance, leg_.heading_variance());
  }
  if (levelling_.share > 0 && is_levelled()) now.level(tilt_.up(), levelling_.share, levelling_.sigma_rad);
  return now;
}

}  // namespace treadlight
