#include "host/vision/forward/horizon_front_end.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

constexpr double kPatchWidthRad = 8 * kRadPerDeg;
constexpr double kFrontalReachRad = 25 * kRadPerDeg;
constexpr double kNearAhead = 0.02;
constexpr int kMostPatches = 64;
constexpr int kLeastPatches = 4;
constexpr float kLeastScore = 0.7F;

int round_px(double value) { return static_cast<int>(std::lround(std::clamp(value, -1e5, 1e5))); }

/// The angle from one direction in a plane to another, where `length` is the product of their lengths.
double rough_angle_rad(const Eigen::Vector2d& from, const Eigen::Vector2d& to, double length) {
  const double cross = from.x() * to.y() - from.y() * to.x();
  const double dot = from.dot(to);
  // Within 25 degrees this quotient is off by less than 0.01 degrees, and far cheaper.
  return dot > 0.9 * length ? 3 * cross / (2 * length + dot) : std::atan2(cross, dot);
}

/// From one unit ray's pixel to another's.
Eigen::Vector2d rough_shift_px(const SphereView& view, const Eigen::Vector3d& from,
                               const Eigen::Vector3d& to) {
  const double from_level = from.head<2>().norm();
  const double to_level = to.head<2>().norm();
  return -view.px_per_rad *
         Eigen::Vector2d(rough_angle_rad(from.head<2>(), to.head<2>(), from_level * to_level),
                         rough_angle_rad({from_level, from.z()}, {to_level, to.z()}, 1));
}

/// As `to_ray_pair`, with the sphere's own derivatives.
RayPair ray_pair(const SphereView& view, const Match& match) {
  const Eigen::Vector3d now = view.ray(match.now_px);
  const Eigen::Vector3d rightward(now.y(), -now.x(), 0);
  Eigen::Matrix<double, 3, 2> rad_per_px;
  rad_per_px << rightward, now.cross(rightward).normalized();
  rad_per_px /= view.px_per_rad;
  return {view.ray(match.key_px), now, rad_per_px * match.covariance_px2 * rad_per_px.transpose()};
}

}  // namespace

HorizonFrontEnd::Pictures::Pictures(Backend& backend, const Sight& sight, const SphereView& projection)
    : view(projection),
      resampler(backend, sight, view.level, view.size,
                [this](int x, int y) {
                  return view.ray({x, y});
                }),
      now(backend.make_image(view.size)),
      key(backend.make_image(view.size)) {}

HorizonFrontEnd::HorizonFrontEnd(Backend& backend, const Sight& sight, const Mount& mount,
                                 const SphereView& band)
    : backend_(backend),
      sight_(sight),
      mount_(mount),
      band_(backend, sight, band),
      thumbnail_(backend, sight, make_thumbnail(sight)) {
  // A patch of more pixels than this holds things at many ranges, which do not move as one.
  patch_.width = std::clamp(round_px(kPatchWidthRad * band.px_per_rad), 13, 24);
  patch_.height = std::min(patch_.width / 2, band.size.height / 3);
  outvoted_.reserve(kMostPatches);
}

int HorizonFrontEnd::levels() const { return std::max(band_.view.level, thumbnail_.view.level) + 1; }

Observation HorizonFrontEnd::process(std::int64_t time_ns, const Pyramid& frame,
                                     const CameraPrediction& prediction) {
  constexpr double kTrustedRad = 1.5 * kRadPerDeg;
  constexpr double kMostTurnRad = 8 * kRadPerDeg;
  constexpr double kMostNearness = 0.01;
  band_.resampler.draw(frame, *band_.now);

  Observation observation;
  observation.is_key = true;
  if (guess_) {
    // Wheels turn more than the robot far oftener than less, so they bound the search.
    const Eigen::Matrix3d unturned = guess_->key_from_last.earlier_from_later;
    guess_->advance(prediction);
    const Eigen::Matrix3d predicted = guess_->key_from_last.earlier_from_later;
    std::optional<TwoViewFit> fit;
    if (prediction.sigma_rad < kTrustedRad) fit = measure(unturned, predicted, prediction);
    if (!fit) {
      const auto turned = whole_picture_turn(frame);
      if (turned) fit = measure(*turned, *turned, prediction);
    }
    if (!fit && prediction.sigma_rad >= kTrustedRad) fit = measure(unturned, predicted, prediction);

    if (fit) {
      // Neighbouring patches overlap, and share what the fit leaves of their parallax.
      constexpr double kInflation = 8;
      CameraMotion& motion = observation.motion.emplace();
      motion.key_ns = guess_->key_ns;
      motion.step.earlier_from_later = fit->key_from_now;
      motion.information.bottomRightCorner<3, 3>() =
          (kInflation * fit->covariance.bottomRightCorner<3, 3>()).inverse();
      guess_->key_from_last.earlier_from_later = fit->key_from_now;
      nearness_ = std::abs(fit->nearness);
      observation.is_key = vector_from_rotation(fit->key_from_now).norm() > kMostTurnRad ||
                           std::abs(fit->nearness) > kMostNearness ||
                           4 * fit->inliers < 3 * static_cast<int>(queries_.size());
    } else {
      observation.failure = "no match on the horizon";
    }
  }
  if (observation.is_key) {
    backend_.copy(*band_.now, *band_.key);
    thumbnail_.resampler.draw(frame, *thumbnail_.key);
    guess_ = KeyGuess::start(time_ns, prediction);
    for (auto& [helper, screen] : screens_) screen.key_taken(time_ns);
  }
  return observation;
}

void HorizonFrontEnd::assist(const Sensor& helper, std::int64_t time_ns, const ImageView& picture) {
  const auto [entry, is_new] = screens_.try_emplace(helper.name, backend_, band_.view, mount_, helper,
                                                    Size{picture.width, picture.height});
  if (is_new && guess_) entry->second.key_taken(guess_->key_ns);
  entry->second.take(time_ns, picture);
}

void HorizonFrontEnd::add_matches(std::vector<FrameMatch>& matches) const {
  for (const std::vector<Match>* group : {&matches_, &outvoted_}) {
    for (const Match& match : *group)
      sight_.add_match(band_.view.ray(match.key_px), band_.view.ray(match.now_px), group == &matches_,
                       matches);
  }
}

std::optional<TwoViewFit> HorizonFrontEnd::measure(const Eigen::Matrix3d& least, const Eigen::Matrix3d& most,
                                                   const CameraPrediction& prediction) {
  const Rect region = frontal_region(most);
  if (!guess_ || region.width < patch_.width) return std::nullopt;
  const int cell_px = std::clamp(round_px(std::sqrt(region.width * region.height / (2.0 * kMostPatches))),
                                 2 * patch_.width / 3, 128);
  backend_.corners(*band_.key, {CornerScore::harris, region, cell_px, kMostPatches, 1e-4F}, corners_);
  match_patches(least, most);
  const auto yaw_rad = vote();
  if (!yaw_rad) return std::nullopt;

  pairs_.clear();
  for (const Match& match : matches_) {
    pairs_.push_back(ray_pair(band_.view, match));
    guess_->straighten(sight_, prediction, pairs_.back());
  }
  return fitter_.fit(pairs_, rotation_from_vector({0, 0, *yaw_rad}), guess_->direction_prior(prediction));
}

std::optional<Eigen::Matrix3d> HorizonFrontEnd::whole_picture_turn(const Pyramid& frame) {
  thumbnail_.resampler.draw(frame, *thumbnail_.now);
  // The middle finds most turns; after a large one, only a side is still in view.
  const Size size = thumbnail_.view.size;
  const Size patch{std::clamp(size.width / 3, 3, 64), std::clamp(size.height * 2 / 3, 3, 64)};
  queries_.clear();
  for (int third = 0; third < 3; ++third) {
    queries_.push_back({third * (size.width - patch.width) / 2, (size.height - patch.height) / 2,
                        Rect{0, 0, size.width, size.height}});
  }
  backend_.search(*thumbnail_.key, *thumbnail_.now, patch, queries_, found_);
  // At the sides, travel shifts the picture too.
  constexpr float kSideHandicap = 0.15F;
  found_[1].score += kSideHandicap;
  const PatchMatch& best =
      *std::max_element(found_.begin(), found_.end(),
                        [](const PatchMatch& a, const PatchMatch& b) { return a.score < b.score; });
  if (!best.found) return std::nullopt;
  return rotation_from_vector({0, 0, best.shift.x / thumbnail_.view.px_per_rad});
}

/// The part of the key's band that is nearest to the line of travel, where things have the least parallax,
/// and that will still be in view after the turn.
Rect HorizonFrontEnd::frontal_region(const Eigen::Matrix3d& key_from_now) const {
  const SphereView& view = band_.view;
  const double yaw_rad = yaw_of(key_from_now);
  const int shift_px = round_px(yaw_rad * view.px_per_rad);
  const int first = std::max(0, -shift_px) + patch_.width;
  const int last = view.size.width - std::max(0, shift_px) - patch_.width;
  // Facing something near, only the rest of the band can tell a turn from a step to the side.
  const double reach_rad = nearness_ > kNearAhead ? kPi : kFrontalReachRad;
  const int width = std::min(round_px(2 * reach_rad * view.px_per_rad), last - first);
  if (width <= 0) return {};
  const double ahead = std::cos(view.middle_azimuth_rad) < 0 ? -1 : 1;
  const Eigen::Vector3d travel(ahead * std::cos(yaw_rad / 2), ahead * std::sin(yaw_rad / 2), 0);
  const int left = std::clamp(round_px(view.pixel(travel).x()) - width / 2, first, last - width);
  const int margin = patch_.height / 2 + 2;
  return {left, margin, width, view.size.height - 2 * margin};
}

void HorizonFrontEnd::match_patches(const Eigen::Matrix3d& least, const Eigen::Matrix3d& most) {
  const SphereView& view = band_.view;
  // Room for parallax and for a pitching robot.
  const int margin_x =
      std::max(patch_.width / 2, round_px((2.5 * kRadPerDeg + nearness_ / 2) * view.px_per_rad));
  const int margin_y = std::max(patch_.height / 2, round_px(1.5 * kRadPerDeg * view.px_per_rad));
  queries_.clear();
  for (const Corner& corner : corners_) {
    const Rect patch{round_px(corner.position.x) - patch_.width / 2,
                     round_px(corner.position.y) - patch_.height / 2, patch_.width, patch_.height};
    if (!band_.resampler.sees(patch)) continue;
    const Eigen::Vector3d ray = view.ray(centre_of(patch));
    const Eigen::Vector2d one = rough_shift_px(view, ray, least.transpose() * ray);
    const Eigen::Vector2d other = rough_shift_px(view, ray, most.transpose() * ray);
    const Eigen::Vector2d low = one.cwiseMin(other);
    const Eigen::Vector2d span = (one - other).cwiseAbs();
    const Rect swept{patch.x + round_px(low.x()), patch.y + round_px(low.y()),
                     patch.width + round_px(span.x()), patch.height + round_px(span.y())};
    queries_.push_back({patch.x, patch.y, grown(swept, margin_x, margin_y)});
  }
  if (!screens_.empty()) drop_near_patches();
  backend_.search(*band_.key, *band_.now, patch_, queries_, found_);
  matches_.clear();
  for (std::size_t i = 0; i < found_.size(); ++i) {
    const PatchMatch& best = found_[i];
    if (!best.found || best.on_rim || best.score < kLeastScore) continue;
    const Eigen::Vector2d centre = centre_of({queries_[i].x, queries_[i].y, patch_.width, patch_.height});
    matches_.push_back({centre, centre + to_eigen(best.shift),
                        peak_covariance_px2(best.curvature, best.score, patch_.width * patch_.height)});
  }
}

// Where nearly all is near, as indoors, all patches stay, and the fit takes their parallax out.
void HorizonFrontEnd::drop_near_patches() {
  near_.assign(queries_.size(), false);
  for (auto& [helper, screen] : screens_) screen.mark(*band_.key, patch_, queries_, near_);
  if (std::count(near_.begin(), near_.end(), false) < 2 * kLeastPatches) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < queries_.size(); ++i) {
    if (!near_[i]) queries_[kept++] = queries_[i];
  }
  queries_.resize(kept);
}

/// Each patch votes for those whose yaw is near its own. Keeps the ones that a majority backs.
std::optional<double> HorizonFrontEnd::vote() {
  const double tolerance_rad = std::max(1.2 * kRadPerDeg, 1.5 / band_.view.px_per_rad) + nearness_;
  const auto yaw_rad = [this](const Match& match) {
    return (match.now_px.x() - match.key_px.x()) / band_.view.px_per_rad;
  };
  yaws_rad_.clear();
  for (const Match& match : matches_) yaws_rad_.push_back(yaw_rad(match));
  const auto outvoted = [&](const Match& match) {
    const auto votes = std::count_if(yaws_rad_.begin(), yaws_rad_.end(), [&](double other_rad) {
      return std::abs(other_rad - yaw_rad(match)) < tolerance_rad;
    });
    return 2 * static_cast<std::size_t>(votes) <= yaws_rad_.size();
  };
  outvoted_.clear();
  std::copy_if(matches_.begin(), matches_.end(), std::back_inserter(outvoted_), outvoted);
  matches_.erase(std::remove_if(matches_.begin(), matches_.end(), outvoted), matches_.end());
  if (matches_.size() < std::max<std::size_t>(kLeastPatches, queries_.size() / 3)) return std::nullopt;
  return median(yaws_rad_);
}

}  // namespace treadlight
