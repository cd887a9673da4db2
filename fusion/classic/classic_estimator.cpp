#include "fusion/classic/classic_estimator.h"

#include <algorithm>
#include <cmath>

#include "fusion/classic/navigator.h"
#include "fusion/gyrocompass.h"
#include "fusion/pose_blender.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr std::int64_t kStepNs = 10'000'000;
constexpr std::int64_t kStrideNs =
    100'000'000;  // for the last stretch, which is reckoned anew for each state
constexpr std::int64_t kTwistWindowNs = 40'000'000;
constexpr std::int64_t kSlipWindowNs = 200'000'000;
constexpr std::int64_t kFirstWaitNs = 1'000'000'000;  // for sensors that have not been heard yet

/// Steps through the time for which every sensor has reported, and runs a copy on from there to the present.
class ClassicEstimator final : public Estimator {
 public:
  ClassicEstimator(const Rig& rig, const Learnt& learnt)
      : rig_(rig),
        witnesses_(rig, learnt),
        navigator_(witnesses_, GyroBias(rig, learnt)),
        compass_(rig.site),
        frame_ns_(rig.sensors.size(), kNeverNs) {
    navigator_.set_spin(compass_.spin_in_odom_rad_s());
  }

  bool reaches(std::int64_t time_ns) const override { return time_ns >= newest_ns_ - kFirstWaitNs; }
  std::int64_t exposure_ns(std::size_t /*sensor*/, std::int64_t stamp_ns) const override { return stamp_ns; }
  CameraPrediction predict(std::size_t sensor, std::int64_t stamp_ns) override;

  bool add(const Measurement& measurement) override {
    begin(measurement.time_ns);
    if (std::holds_alternative<FrameMeasurement>(measurement.value))
      frame_ns_[measurement.sensor] = measurement.time_ns;
    return witnesses_.add(measurement, navigator_.gyro_offset_rad_s());
  }

  State state(std::int64_t time_ns) override;

  Learnt learnt() const override {
    Learnt learnt;
    navigator_.bias().report(rig_, compass_.spin_in_odom_rad_s(), learnt);
    compass_.report(learnt);
    witnesses_.report(learnt);
    return learnt;
  }

 private:
  void begin(std::int64_t time_ns) {
    if (settled_ns_ == kNeverNs) start_ns_ = settled_ns_ = time_ns - kStepNs;
  }
  void settle(const Span& span);
  double slip(const Navigator& navigator, std::int64_t time_ns) const;
  bool is_a_camera_blind(const Span& span) const;

  Rig rig_;
  Witnesses witnesses_;
  Navigator navigator_;
  Gyrocompass compass_;
  bool compassing_ = false;
  PoseBlender blender_;
  std::vector<std::int64_t> frame_ns_;  ///< each camera's last
  std::int64_t start_ns_ = kNeverNs;
  std::int64_t settled_ns_ = kNeverNs;
  std::int64_t newest_ns_ = kNeverNs;
};

void ClassicEstimator::settle(const Span& span) {
  const Stillness still = navigator_.stillness(span.to_ns);
  const Portion rate = witnesses_.over(Witnesses::gyro, span);
  const Portion force = witnesses_.over(Witnesses::accelerometer, span);
  const bool compassing =
      still.halted && navigator_.is_levelled() && rate.share.x() == 1 && force.share.x() == 1;
  if (compassing && !compassing_) {
    const Reckoning now = navigator_.reckoning();
    compass_.restart(now.odom_from_body(), std::sqrt(now.covariance()(5, 5)));
  }
  compassing_ = compassing;
  if (compassing) {
    compass_.add(rate.sum / span.seconds(), force.sum / span.seconds(), span.seconds());
    navigator_.set_spin(compass_.spin_in_odom_rad_s());
  }
  navigator_.step(span, still);
}

State ClassicEstimator::state(std::int64_t time_ns) {
  begin(time_ns);
  newest_ns_ = time_ns;
  const std::int64_t ripe_ns =
      time_ns < start_ns_ + kFirstWaitNs ? start_ns_ : witnesses_.complete_ns(time_ns) - kRestReachNs;
  for (; settled_ns_ + kStepNs <= ripe_ns; settled_ns_ += kStepNs)
    settle({settled_ns_, settled_ns_ + kStepNs});

  // What comes after the present is not known, so the latest moments are judged by the window before it.
  Navigator ahead = navigator_;
  const Stillness latest = navigator_.stillness(time_ns - kRestReachNs);
  for (std::int64_t from_ns = settled_ns_; from_ns < time_ns; from_ns += kStrideNs)
    ahead.step({from_ns, std::min(from_ns + kStrideNs, time_ns)}, latest);

  const Span lately{time_ns - kTwistWindowNs, time_ns};
  const Course course = ahead.course_over(lately, latest);
  const Portion measured = course.travel();
  const Portion travel = measured.or_else(ahead.coasting_over(lately));
  const Reckoning now = ahead.reckoning();
  Estimate estimate;
  estimate.time_ns = time_ns;
  estimate.position_m = now.position_m();
  estimate.odom_from_body = now.odom_from_body();
  estimate.pose_covariance = now.covariance();
  estimate.twist << travel.sum.head<2>(), 0, course.rotation.sum.head<2>(), travel.sum.z();
  estimate.twist /= lately.seconds();
  estimate.twist_covariance.diagonal() << travel.variance.head<2>(), travel.variance.y(),
      course.rotation.variance.head<2>(), travel.variance.z();
  estimate.twist_covariance /= squared(lately.seconds());
  estimate.levelled = ahead.is_levelled();
  estimate.slip = slip(ahead, time_ns);
  if (estimate.slip > 0.5 || is_a_camera_blind(lately)) estimate.status = Status::degraded;
  if (!measured.has(Portion::kForward) && time_ns > start_ns_ + kRestReachNs) estimate.status = Status::lost;
  return blender_.follow(estimate);
}

// The papers have no slip flag. This one says how far the wheels are from what replaces them.
double ClassicEstimator::slip(const Navigator& navigator, std::int64_t time_ns) const {
  constexpr double kLeastMS = 0.04;
  constexpr double kUsualShare = 0.15;
  if (!witnesses_.has(Witnesses::wheels)) return 0;
  const std::int64_t end_ns = std::max(witnesses_.complete_ns(time_ns), time_ns - kSlipWindowNs);
  const Span span{end_ns - kSlipWindowNs, end_ns};
  const Course course = navigator.course_over(span, {});
  const Eigen::Array3d m_s_per_unit = Eigen::Array3d(1, 1, turning_lever_m(rig_.drive)) / span.seconds();
  const Eigen::Array3d claimed_m_s = course.wheels.sum * m_s_per_unit;
  const Eigen::Array3d error_m_s = claimed_m_s - course.wheels.share * course.travel().sum * m_s_per_unit;
  const double allowed_m_s = kLeastMS + kUsualShare * claimed_m_s.matrix().norm();
  return std::clamp(error_m_s.matrix().norm() / allowed_m_s - 0.5, 0.0, 1.0);
}

bool ClassicEstimator::is_a_camera_blind(const Span& span) const {
  for (const Witnesses::Kind kind : {Witnesses::floor, Witnesses::horizon, Witnesses::side}) {
    for (const Tally* tally : witnesses_.of(kind)) {
      if (span.to_ns > start_ns_ + kFirstWaitNs && tally->over(span).share.maxCoeff() == 0) return true;
    }
  }
  return false;
}

// The wheels and the gyro bound a front end's search, so here they come before the cameras' own last motion.
// `has_gyro` stays false: the side camera's paper takes the rotation from the pictures alone.
CameraPrediction ClassicEstimator::predict(std::size_t sensor, std::int64_t stamp_ns) {
  CameraPrediction prediction;
  prediction.rolls_forward = rolls_forward(rig_.drive.type);
  const Span span{frame_ns_[sensor], stamp_ns};
  const double interval_s = span.seconds();
  if (interval_s <= 0 || interval_s > Tally::kLongestWaitS) return prediction;

  const Course course = navigator_.course_over(span, {});
  const Portion travel = course.rotation.turn_alone().or_else(course.wheels).or_else(course.travel());
  const Vector3d place_m = to_eigen(rig_.sensors[sensor].mount.xyz_m);
  const Vector3d turn_rad(course.rotation.sum.x(), course.rotation.sum.y(), travel.sum.z());
  const Vector3d travel_m = Vector3d(travel.sum.x(), travel.sum.y(), 0) + turn_rad.cross(place_m);
  prediction.since_last_frame = {rotation_from_vector(turn_rad),
                                 rotation_from_vector(turn_rad / 2) * travel_m};
  prediction.velocity_m_s = travel_m / interval_s;
  prediction.rate_rad_s = turn_rad / interval_s;

  // Wheels may lie, and what no sensor follows may change.
  const double unfollowed = (0.1 + interval_s) * interval_s;
  prediction.sigma_rad =
      course.rotation.has(Portion::kTurn) ? 0.02 * interval_s : unfollowed + 0.3 * std::abs(turn_rad.z());
  prediction.sigma_m = unfollowed + prediction.sigma_rad * place_m.norm();
  return prediction;
}

}  // namespace

std::unique_ptr<Estimator> make_classic_estimator(const Rig& rig, const Learnt& learnt) {
  return std::make_unique<ClassicEstimator>(rig, learnt);
}

}  // namespace treadlight
