#include "host/vision/forward/road_front_end.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr int kWindowPx = 12;
constexpr int kLeastTracks = 12;
// Below this the scene shows no travel that noise could not.
constexpr double kLeastNearness = 0.003;

int track_levels(Size size) {
  return std::clamp(static_cast<int>(std::log2(std::min(size.width, size.height) / 16.0)) + 1, 1, 5);
}

/// Whether the present ray lies in the plane of the key's ray and the travel, as that of a thing at rest
/// does.
bool agrees(const RayPair& pair, const TwoViewFit& fit, double pixel_rad) {
  const Eigen::Vector3d normal = pair.key.cross(fit.direction).normalized();
  return std::abs(normal.dot(fit.key_from_now * pair.now)) < 1.5 * pixel_rad;
}

CameraMotion measurement(const KeyGuess& guess, const TwoViewFit& fit,
                         const std::optional<StepLength>& length, double height_m) {
  // Tracks err alike where the picture grows, and the lens model is never exact.
  constexpr double kInflation = 6;
  constexpr double kRoadScaleSigma = 0.02;
  CameraMotion motion;
  motion.key_ns = guess.key_ns;
  motion.step.earlier_from_later = fit.key_from_now;
  Matrix6d covariance = kInflation * fit.covariance;
  if (!length) {
    motion.information.bottomRightCorner<3, 3>() = covariance.bottomRightCorner<3, 3>().inverse();
    return motion;
  }
  const double step_m = length->heights * height_m;
  const double sigma_m = length->sigma_heights * height_m;
  covariance.topRows<3>() *= step_m;
  covariance.leftCols<3>() *= step_m;
  covariance.topLeftCorner<3, 3>() +=
      sigma_m * sigma_m * (fit.direction * fit.direction.transpose() + 0.01 * Eigen::Matrix3d::Identity());
  motion.step.translation_m = step_m * fit.direction;
  motion.information = information_from(covariance);
  motion.scale_sigma = kRoadScaleSigma;
  return motion;
}

}  // namespace

RoadFrontEnd::Pinhole::Pinhole(const Sight& sight)
    : size(sight.size()), level(level_for(std::sqrt(size.width * size.height / 3e5))) {
  for (int i = 0; i < level; ++i) size = half_size(size);
  const double scale = std::ldexp(1.0, -level);
  const Eigen::Vector2d centre_px =
      scale * sight.project(sight.mounted_from_optical().col(2)).value_or(Eigen::Vector2d::Zero());
  const double focal_px = scale * sight.focal_px();
  pixel_from_ray << focal_px, 0, centre_px.x(), 0, focal_px, centre_px.y(), 0, 0, 1;
  pixel_from_ray *= sight.mounted_from_optical().transpose();
  ray_from_pixel = pixel_from_ray.inverse();
}

RoadFrontEnd::RoadFrontEnd(Backend& backend, const Sight& sight, const RoadStrip& strip)
    : backend_(backend),
      sight_(sight),
      pinhole_(sight),
      resampler_(
          backend, sight, pinhole_.level, pinhole_.size,
          [this](int x, int y) { return (pinhole_.ray_from_pixel * Eigen::Vector3d(x, y, 1)).eval(); }),
      now_(make_pyramid(backend, pinhole_.size, track_levels(pinhole_.size))),
      key_(make_pyramid(backend, pinhole_.size, track_levels(pinhole_.size))),
      road_(backend, strip, pinhole_.pixel_from_ray) {}

Observation RoadFrontEnd::process(std::int64_t time_ns, const Pyramid& frame,
                                  const CameraPrediction& prediction) {
  constexpr double kMostTurnRad = 4 * kRadPerDeg;
  constexpr double kMostNearness = 0.04;
  backend_.run_fixed(this, [this, &frame] {
    resampler_.draw(frame, *now_[0]);
    fill_pyramid(backend_, now_);
  });

  Observation observation;
  observation.is_key = true;
  if (guess_) {
    KeyGuess& guess = *guess_;
    guess.advance(prediction);
    track_corners(guess, prediction);
    fit_ = fit_rays(guess, prediction);
    if (const auto& fit = fit_) {
      const double height_m = prediction.height_m.value_or(sight_.height_m());
      const auto length = step_length(*fit, guess, height_m);
      observation.motion = measurement(guess, *fit, length, height_m);
      guess.key_from_last.earlier_from_later = fit->key_from_now;
      if (length) {
        guess.key_from_last.translation_m = length->heights * height_m * fit->direction;
        guess.sigma_m = length->sigma_heights * height_m;
      }
      const bool far = std::abs(fit->nearness) > kMostNearness ||
                       (length && std::abs(length->heights) > 0.1 * road_.reach_heights());
      if (far) travel_pitch_rad_ += 0.1 * (fit->direction.z() * fit->direction.x() - travel_pitch_rad_);
      observation.is_key = far || vector_from_rotation(fit->key_from_now).norm() > kMostTurnRad ||
                           2 * fit->inliers < static_cast<int>(queries_.size());
    } else {
      observation.failure = "too few tracks";
    }
  }
  if (observation.is_key) take_key(time_ns, prediction);
  return observation;
}

void RoadFrontEnd::add_matches(std::vector<FrameMatch>& matches) const {
  for (const RayPair& pair : pairs_)
    sight_.add_match(pair.key, pair.now, fit_ && agrees(pair, *fit_, 1 / sight_.focal_px()), matches);
}

void RoadFrontEnd::take_key(std::int64_t time_ns, const CameraPrediction& prediction) {
  constexpr int kCorners = 400;
  for (std::size_t level = 0; level < now_.size(); ++level) backend_.copy(*now_[level], *key_[level]);
  const int cell_px =
      static_cast<int>(std::sqrt(pinhole_.size.width * pinhole_.size.height / (1.5 * kCorners)));
  backend_.corners(*key_[0], {CornerScore::shi_tomasi, {}, std::clamp(cell_px, 6, 128), kCorners, 1e-3F},
                   corners_);
  guess_ = KeyGuess::start(time_ns, prediction);
}

void RoadFrontEnd::track_corners(const KeyGuess& guess, const CameraPrediction& prediction) {
  constexpr float kLeastScore = 0.8F;
  const Eigen::Matrix3d now_from_key_px =
      pinhole_.pixel_from_ray * guess.key_from_last.earlier_from_later.transpose() * pinhole_.ray_from_pixel;
  const auto in_view = [this](Point point) {
    return resampler_.sees({static_cast<int>(point.x) - kWindowPx / 2,
                            static_cast<int>(point.y) - kWindowPx / 2, kWindowPx + 1, kWindowPx + 1});
  };
  queries_.clear();
  for (const Corner& corner : corners_) {
    if (!in_view(corner.position)) continue;
    const Eigen::Vector3d turned = now_from_key_px * to_eigen(corner.position).homogeneous();
    if (turned.z() > 0.1) queries_.push_back({corner.position, to_point(turned.hnormalized())});
  }
  backend_.track(key_, now_, {kWindowPx, static_cast<int>(now_.size()), 12}, queries_, tracks_);

  pairs_.clear();
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    const Track& track = tracks_[i];
    if (!track.found || track.score < kLeastScore || !in_view(track.to)) continue;
    const Match match{to_eigen(queries_[i].from), to_eigen(track.to),
                      peak_covariance_px2(track.curvature, track.score, kWindowPx * kWindowPx)};
    pairs_.push_back(to_ray_pair(match, [this](const Eigen::Vector2d& pixel) {
      return (pinhole_.ray_from_pixel * pixel.homogeneous()).normalized().eval();
    }));
    guess.straighten(sight_, prediction, pairs_.back());
  }
}

std::optional<TwoViewFit> RoadFrontEnd::fit_rays(const KeyGuess& guess, const CameraPrediction& prediction) {
  if (static_cast<int>(pairs_.size()) < std::max(kLeastTracks, static_cast<int>(queries_.size()) / 8)) {
    return std::nullopt;
  }
  DirectionPrior prior = guess.direction_prior(prediction);
  // With no idea of the direction, one start could settle on a turn where there was a side step.
  const int starts = prior.sideways_sigma_rad > 0.5 ? 4 : 1;
  std::optional<TwoViewFit> best;
  for (int start = 0; start < starts; ++start) {
    prior.direction.z() = travel_pitch_rad_ * prior.direction.x();
    prior.direction.normalize();
    const auto fit = fitter_.fit(pairs_, guess.key_from_last.earlier_from_later, prior);
    if (fit && fit->inliers >= kLeastTracks && (!best || fit->cost < best->cost)) best = fit;
    prior.direction = rotation_from_vector({0, 0, kPi / starts}) * prior.direction;
  }
  return best;
}

std::optional<StepLength> RoadFrontEnd::step_length(const TwoViewFit& fit, const KeyGuess& guess,
                                                    double height_m) {
  const double reach = road_.reach_heights();
  UnscaledStep step{fit.key_from_now, fit.direction, -0.1 * reach, 0.1 * reach};
  // Once the scene shows travel, what keeps its place (a bonnet, a shadow, the car ahead) has no say.
  // The road is the nearest thing in view, so the scene's own nearness sets a least length.
  if (std::abs(fit.nearness) > kLeastNearness) {
    const double least = 0.5 * fit.nearness * reach;
    const double most = std::copysign(reach, fit.nearness);
    step.least_heights = std::min(least, most);
    step.most_heights = std::max(least, most);
  }
  const double expected = guess.key_from_last.translation_m.dot(fit.direction) / height_m;
  const double room = 3 * guess.sigma_m / height_m + 0.2 * std::abs(expected) + 0.01 * reach;
  UnscaledStep near = step;
  near.least_heights = std::max(step.least_heights, expected - room);
  near.most_heights = std::min(step.most_heights, expected + room);
  if (near.least_heights < near.most_heights) {
    if (const auto length = road_.find(*key_[0], *now_[0], near)) return length;
  }
  return road_.find(*key_[0], *now_[0], step);
}

}  // namespace treadlight
