#include "host/vision/ground/ground_front_end.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/ground/consensus.h"

namespace treadlight {
namespace {

constexpr int kLeastSupport = 6;
constexpr int kNearReachPx = 5;
constexpr int kWideReachPx = 14;
constexpr double kAtRestPx = 2;
constexpr double kFloorSlopeSigma = 3e-4;

/// A fit to chance matches can end anywhere.
bool is_possible(const PlaneMotion& motion) {
  return std::abs(std::log(motion.height_ratio())) < std::log(2) && motion.slope.norm() < 2 &&
         motion.shift_heights.norm() < 5;
}

}  // namespace

GroundFrontEnd::GroundFrontEnd(Backend& backend, const Sight& sight, const TopView& view, GroundMethod method)
    : sight_(sight),
      view_(view),
      method_(method),
      matcher_(backend, sight, view),
      height_(sight.height_m()) {}

Observation GroundFrontEnd::process(std::int64_t time_ns, const Pyramid& frame,
                                    const CameraPrediction& prediction) {
  matcher_.load(frame);
  shown_.clear();
  const double interval_s = seconds_between(last_ns_, time_ns);
  last_ns_ = time_ns;
  now_sweep_ = {prediction.velocity_m_s / prediction.height_m.value_or(sight_.height_m()),
                prediction.rate_rad_s};
  if (!key_ns_) return without_motion(time_ns, {}, prediction);

  const PlaneMotion predicted = after(last_, prediction.since_last_frame);
  auto found = find_motion(predicted, interval_s, prediction.sigma_rad);
  if (!found) return without_motion(time_ns, predicted, prediction);
  refine(found->fit);
  const PlaneFit& fit = found->fit;

  const CameraStep step = inverse(in_metres(last_)) * in_metres(fit.motion);
  velocity_m_s_ = step.translation_m / interval_s;
  rate_rad_s_ = vector_from_rotation(step.earlier_from_later) / interval_s;
  prior_.roughness += 0.2 * (fit.roughness.value_or(prior_.roughness) - prior_.roughness);
  matched_ns_ = time_ns;
  last_ = fit.motion;

  Observation observation{measurement(fit), key_is_spent(*found, after(last_, step))};
  usual_share_ += 0.1 * (static_cast<double>(found->support) / found->places - usual_share_);
  height_.observe(last_.height_ratio(), step.translation_m.norm() / height_.height_m(), interval_s,
                  prediction.height_m);
  if (observation.is_key) {
    if (shift_px(last_) > 4 * kAtRestPx) matcher_.learn_what_stays_put();
    height_.advance(last_.height_ratio(), fit.height_ratio_sigma, prior_.roughness);
    prior_.slope = (last_.key_from_now.transpose() * last_.normal()).hnormalized();
    // The plane carries over from key to key. That keeps errors in tilt, and with them in yaw, from adding
    // up.
    const double unevenness = kFloorSlopeSigma + 2 * prior_.roughness;
    prior_.slope_sigma = (fit.now_slope_sigma.array().square() + unevenness * unevenness).sqrt();
    prior_.bend = last_.bend;
    prior_.bend_sigma = std::hypot(fit.bend_sigma, 1e-4);
    take_key(time_ns);
  }
  return observation;
}

// Cheap searches come first, and the nearer to the prediction the earlier: on a floor that repeats, the
// first of several equally good answers stands.
std::optional<GroundFrontEnd::Candidate> GroundFrontEnd::find_motion(const PlaneMotion& predicted,
                                                                     double interval_s, double sigma_rad) {
  constexpr double kFastestTurnRadS = 2;
  constexpr double kLumpy = 0.003;
  const PlaneMotion kept_up =
      after(last_, {rotation_from_vector(rate_rad_s_ * interval_s), velocity_m_s_ * interval_s});
  const auto differ = [this](const PlaneMotion& a, const PlaneMotion& b) {
    return (a.shift_heights - b.shift_heights).norm() * view_.px_per_height > kAtRestPx ||
           std::abs(yaw_of(a.key_from_now.transpose() * b.key_from_now)) > 0.02;
  };
  std::optional<Candidate> best;
  consider(predicted, usual_method(), kNearReachPx, best);
  // Motion found right where it was predicted needs less backing: else something passing could outvote it.
  if (convincing(best) ||
      (best && shift_px(best->fit.motion) >= kAtRestPx && 4 * best->support >= best->places))
    return best;

  // Wheels may lie, so the camera's own last motion and no motion at all get a hearing too.
  consider(predicted, GroundMethod::patches, kWideReachPx, best);
  if (!convincing(best) && differ(kept_up, predicted)) {
    consider(kept_up, GroundMethod::patches, kWideReachPx, best);
  }
  if (!convincing(best) && differ(last_, predicted) && differ(last_, kept_up)) {
    consider(last_, GroundMethod::patches, kWideReachPx, best);
  }
  if (!convincing(best)) {
    search_everywhere(predicted, std::min(3 * sigma_rad, kFastestTurnRadS * interval_s), best);
  }
  // Lumps bend a patch out of shape, and dense flow bends with them. Elsewhere it is slower and no better.
  if (!best && method_ == GroundMethod::automatic && prior_.roughness > kLumpy) {
    consider(predicted, GroundMethod::dense, 0, best);
  }
  return best;
}

void GroundFrontEnd::search_everywhere(const PlaneMotion& guess, double reach_rad,
                                       std::optional<Candidate>& best) {
  // A patch still matches when it is turned by half of this.
  constexpr double kTurnStepRad = 10 * kRadPerDeg;
  constexpr double kTolerancePx = 3;
  constexpr int kLeastVotes = 3;
  const int steps = std::min(static_cast<int>(std::lround(reach_rad / kTurnStepRad)), 4);
  for (int tried = 0; tried <= 2 * steps && !convincing(best); ++tried) {
    const int step = tried % 2 == 0 ? -tried / 2 : (tried + 1) / 2;
    const Eigen::Rotation2Dd turn(yaw_of(guess.key_from_now) + step * kTurnStepRad);
    const Eigen::Isometry2d turned =
        Eigen::Translation2d(view_.centre_px()) * turn * Eigen::Translation2d(-view_.centre_px());

    matcher_.anywhere(turned.matrix(), matches_);

    // The largest group may be the robot's own parts, or something that passes: try the next one too.
    const Consensus first = find_consensus(matches_.begin(), matches_.end(), kTolerancePx);
    const Consensus second = find_consensus(matches_.begin() + first.support, matches_.end(), kTolerancePx);
    for (const Consensus& group : {first, second}) {
      if (group.support < kLeastVotes) continue;
      consider(adjusted(view_, unmoved(), group.moved_px * turned), GroundMethod::patches, kNearReachPx,
               best);
    }
  }
}

void GroundFrontEnd::consider(const PlaneMotion& guess, GroundMethod method, int reach_px,
                              std::optional<Candidate>& best) {
  const Eigen::Matrix3d now_from_key_px = pixel_map(guess);
  if (!now_from_key_px.allFinite()) return;
  const int places = matcher_.assume(now_from_key_px, method == GroundMethod::dense);
  if (places < kLeastSupport) return;
  if (method == GroundMethod::patches) {
    matcher_.by_patches(reach_px, matches_);
  } else if (method == GroundMethod::dense) {
    matcher_.by_dense_flow(matches_);
  } else {
    matcher_.by_tracks(matches_);
  }

  // A lump's parallax grows with the shift, and so must the room that is left for it.
  const double tolerance_px = 1.2 + (0.01 + 2 * prior_.roughness) * shift_px(guess);
  const Consensus agreed = find_consensus(matches_.begin(), matches_.end(), tolerance_px);
  if (agreed.support < std::max(kLeastSupport, places / 8)) return;
  unwarp_matches();
  tried_.reserve(matches_.capacity());
  shown_.reserve(matches_.capacity());
  tried_ = matches_;
  matches_.resize(agreed.support);
  const auto fit = fitter_.fit(view_, matches_, adjusted(view_, guess, agreed.moved_px), prior_, 3);
  if (!fit || !is_possible(fit->motion)) return;

  // Whatever is fixed in the picture votes for rest, so a vote for rest is worth less.
  const auto worth = [this](const Candidate& candidate) {
    return candidate.support * (shift_px(candidate.fit.motion) < kAtRestPx ? 0.6 : 1.0);
  };
  // Dense flow has a match in every cell. Counting them as places of the grid lets methods be compared.
  const int per_place = method == GroundMethod::dense ? matcher_.cells_per_place() : 1;
  const Candidate candidate{*fit, agreed.support / per_place, places / per_place};
  if (best && !(worth(candidate) > 1.15 * worth(*best))) return;
  best = candidate;
  shown_.swap(tried_);
  shown_support_ = agreed.support;
}

void GroundFrontEnd::add_matches(std::vector<FrameMatch>& matches) const {
  int rank = 0;
  for (const Match& match : shown_)
    sight_.add_match(view_.ray(match.key_px), view_.ray(match.now_px), rank++ < shown_support_, matches);
}

void GroundFrontEnd::refine(PlaneFit& fit) {
  // Alignment takes one linear step, which cannot follow lumps that stand further off the plane than this.
  constexpr double kLinearPx = 0.4;
  if (fit.residual_px > kLinearPx) return;
  matcher_.assume(pixel_map(fit.motion), true);
  matcher_.by_alignment(matches_);
  if (static_cast<int>(matches_.size()) < 2 * kLeastSupport) return;
  const auto linear = std::count_if(matches_.begin(), matches_.end(), [](const Match& match) {
    return (match.now_px - match.key_px).norm() < kLinearPx;
  });
  if (2 * static_cast<std::size_t>(linear) < matches_.size()) return;
  unwarp_matches();
  const auto roughness = fit.roughness;
  const auto refined = fitter_.fit(view_, matches_, fit.motion, prior_, 1);
  if (refined && is_possible(refined->motion)) fit = *refined;
  fit.roughness = roughness;
}

void GroundFrontEnd::unwarp_matches() {
  matcher_.unwarp(matches_);
  if (!sight_.rolling_shutter()) return;
  for (Match& match : matches_) {
    match.key_px = straighten(sight_, view_, key_sweep_, match.key_px);
    match.now_px = straighten(sight_, view_, now_sweep_, match.now_px);
  }
}

GroundMethod GroundFrontEnd::usual_method() const {
  return method_ == GroundMethod::automatic ? GroundMethod::tracks : method_;
}

bool GroundFrontEnd::convincing(const std::optional<Candidate>& candidate) const {
  if (!candidate) return false;
  const bool at_rest = shift_px(candidate->fit.motion) < kAtRestPx;
  return candidate->support >=
         (at_rest ? 0.65 : std::clamp(0.6 * usual_share_, 0.25, 0.5)) * candidate->places;
}

bool GroundFrontEnd::key_is_spent(const Candidate& found, const PlaneMotion& next) const {
  constexpr double kLeastOverlap = 0.55;
  constexpr double kMostTurnRad = 25 * kRadPerDeg;
  constexpr double kMostParallaxPx = 1.5;
  const bool fading = found.support < 0.6 * usual_share_ * found.places;
  return fading || matcher_.overlap(pixel_map(next)) < kLeastOverlap ||
         std::abs(yaw_of(next.key_from_now)) > kMostTurnRad ||
         prior_.roughness * shift_px(next) > kMostParallaxPx;
}

Observation GroundFrontEnd::without_motion(std::int64_t time_ns, const PlaneMotion& predicted,
                                           const CameraPrediction& prediction) {
  // A key that has proved good outlasts a few bad frames, and then nothing is lost with them.
  constexpr double kPatienceS = 0.5;
  constexpr double kLeastOverlap = 0.3;
  Observation observation;
  observation.failure = key_ns_ ? "no match on the ground" : "";
  if (matched_ns_ && seconds_between(*matched_ns_, time_ns) < kPatienceS &&
      matcher_.overlap(pixel_map(predicted)) > kLeastOverlap) {
    last_ = predicted;
    return observation;
  }
  matched_ns_.reset();
  height_.restart(prediction.height_m);
  prior_.slope.setZero();
  prior_.slope_sigma = PlanePrior().slope_sigma;
  take_key(time_ns);
  observation.is_key = true;
  return observation;
}

void GroundFrontEnd::take_key(std::int64_t time_ns) {
  matcher_.keep_as_key();
  key_ns_ = time_ns;
  key_sweep_ = now_sweep_;
  last_ = unmoved();
}

PlaneMotion GroundFrontEnd::unmoved() const {
  return {Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero(), prior_.slope, prior_.bend};
}

PlaneMotion GroundFrontEnd::after(const PlaneMotion& motion, const CameraStep& step) const {
  const CameraStep whole = in_metres(motion) * step;
  return {orthonormal(whole.earlier_from_later),
          whole.translation_m / (height_.height_m() * motion.normal().norm()), motion.slope, motion.bend};
}

CameraStep GroundFrontEnd::in_metres(const PlaneMotion& motion) const {
  return {motion.key_from_now, motion.shift_heights * height_.height_m() * motion.normal().norm()};
}

CameraMotion GroundFrontEnd::measurement(const PlaneFit& fit) const {
  Matrix6d covariance = fit.covariance;
  covariance.topRows<3>() *= height_.height_m();
  covariance.leftCols<3>() *= height_.height_m();
  return {key_ns_.value_or(0), in_metres(fit.motion), information_from(covariance), height_.relative_sigma()};
}

Eigen::Matrix3d GroundFrontEnd::pixel_map(const PlaneMotion& motion) const {
  return now_from_key_pixel(sight_, view_, motion, key_sweep_, now_sweep_);
}

/// How far the middle of the picture has moved.
double GroundFrontEnd::shift_px(const PlaneMotion& motion) const {
  const Eigen::Vector2d centre = view_.centre_px();
  return (view_.pixel(motion.now_from_key_ray() * view_.ray(centre)) - centre).norm();
}

}  // namespace treadlight
