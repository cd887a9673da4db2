#include "host/vision/forward/road_step.h"

#include <Eigen/Geometry>
#include <cmath>
#include <utility>

#include "host/vision/match.h"
#include "host/vision/resampler.h"

namespace treadlight {
namespace {

constexpr Size kPatch{32, 24};
constexpr int kMarginPx = 4;
constexpr float kLeastScore = 0.4F;

// As multiples of the distance to the nearest road. Wider takes in kerbs and parked cars, and further
// makes the result hang on the pitch.
constexpr double kLength = 1.4;
constexpr double kWidth = 0.52;

}  // namespace

std::optional<RoadStrip> make_road_strip(const Sight& sight) {
  constexpr double kFarthestStartHeights = 12;
  const Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  const Eigen::Vector3d ahead = sight.heading();
  const Eigen::Vector3d right = ahead.cross(up);
  double nearest = 1.5;
  while (nearest < kFarthestStartHeights && !sight.sees(nearest * ahead - up)) nearest *= 1.02;
  // A little further, so that the strip stays in view when the robot pitches.
  nearest *= 1.06;
  if (nearest >= kFarthestStartHeights) return std::nullopt;

  // No finer than the picture itself is at the near end, where its rows are far apart on the road.
  const double across = std::max(kWidth * nearest / 160, 1.3 * nearest / sight.focal_px());
  const double along = std::max(kLength * nearest / 192, nearest * nearest / sight.focal_px());
  RoadStrip strip;
  strip.size = {static_cast<int>(kWidth * nearest / across), static_cast<int>(kLength * nearest / along)};
  if (strip.size.width < kPatch.width + 2 * kMarginPx || strip.size.height < 3 * kPatch.height / 2) {
    return std::nullopt;
  }
  strip.ray_from_pixel << across * right, -along * ahead,
      (nearest + along * (strip.size.height - 1)) * ahead - across * (strip.size.width - 1) / 2 * right - up;
  strip.nearest_heights = nearest;
  return strip;
}

RoadStepFinder::RoadStepFinder(Backend& backend, const RoadStrip& strip, Eigen::Matrix3d pixel_from_ray)
    : backend_(backend),
      strip_(strip),
      pixel_from_ray_(std::move(pixel_from_ray)),
      drawn_(backend.make_image(strip.size)),
      key_(backend.make_image(strip.size)),
      now_(backend.make_image(strip.size)) {}

void RoadStepFinder::draw(const Image& picture, const Eigen::Matrix3d& camera_from_road, Image& texture) {
  backend_.warp(picture, to_homography(pixel_from_ray_ * camera_from_road * strip_.ray_from_pixel), *drawn_);
  backend_.normalise(*drawn_, nullptr, texture);
}

std::optional<StepLength> RoadStepFinder::find(const Image& key, const Image& now, const UnscaledStep& step) {
  // The road's axes are the key's, pitched so that the travel is level.
  const Eigen::Vector3d level = Eigen::Vector3d(step.direction.x(), step.direction.y(), 0).normalized();
  const Eigen::Vector3d side = Eigen::Vector3d::UnitZ().cross(level);
  const Eigen::Matrix3d key_from_road(Eigen::AngleAxisd(-std::asin(step.direction.z()), side));
  draw(key, key_from_road, *key_);
  draw(now, step.key_from_now.transpose() * key_from_road, *now_);

  // What is in one place of the present strip was this much further on in the key's.
  const Eigen::Vector2d px_per_height = (strip_.ray_from_pixel.inverse() * level).head<2>();
  const Eigen::Vector2d one = step.least_heights * px_per_height;
  const Eigen::Vector2d other = step.most_heights * px_per_height;
  const Eigen::Vector2i low = one.cwiseMin(other).array().floor().cast<int>();
  const Eigen::Vector2i span = (one - other).cwiseAbs().array().ceil().cast<int>();
  queries_.clear();
  const int spare_px = strip_.size.width - kPatch.width - 2 * kMarginPx;
  const int columns = 1 + spare_px / (kPatch.width / 2);
  for (int y = strip_.size.height - kPatch.height - 1; y > 0; y -= kPatch.height / 2) {
    for (int column = 0; column < columns; ++column) {
      const int x = kMarginPx + (columns > 1 ? column * spare_px / (columns - 1) : spare_px / 2);
      const Rect swept{x + low.x(), y + low.y(), kPatch.width + span.x(), kPatch.height + span.y()};
      queries_.push_back({x, y, grown(swept, kMarginPx, 2)});
    }
  }
  backend_.search(*now_, *key_, kPatch, queries_, found_);

  votes_.clear();
  const Eigen::Vector2d along = px_per_height.normalized();
  for (std::size_t i = 0; i < found_.size(); ++i) {
    const PatchMatch& best = found_[i];
    if (!best.found || best.on_rim || best.score < kLeastScore) continue;
    const Eigen::Vector2d shift_px = to_eigen(best.shift);
    if (std::abs(shift_px.dot(along.unitOrthogonal())) > 2) continue;
    const Eigen::Matrix2d covariance =
        peak_covariance_px2(best.curvature, best.score, kPatch.width * kPatch.height / 4);
    const double heights = shift_px.dot(along) / px_per_height.norm();
    const double variance_px2 = along.dot(covariance * along);
    // An error in pitch tells in proportion to the distance.
    const double distance =
        (strip_.ray_from_pixel *
         centre_of({queries_[i].x, queries_[i].y, kPatch.width, kPatch.height}).homogeneous())
            .norm();
    constexpr double kPitchSigmaRad = 0.002;
    votes_.push_back(
        {heights,
         variance_px2 / px_per_height.squaredNorm() + std::pow(2 * kPitchSigmaRad * distance * heights, 2),
         best.score / (1 + variance_px2), distance});
  }
  return count_votes(px_per_height.norm());
}

std::optional<StepLength> RoadStepFinder::count_votes(double px_per_height) const {
  constexpr double kLeastBacking = 1.2;
  const auto agree = [px_per_height](const Vote& vote, double heights) {
    return std::abs(vote.heights - heights) < 0.7 / px_per_height + 0.05 * std::abs(heights);
  };
  double heights = 0;
  double most_backing = 0;
  for (const Vote& candidate : votes_) {
    double backing = 0;
    for (const Vote& vote : votes_) backing += agree(vote, candidate.heights) ? vote.weight : 0;
    if (backing > most_backing) {
      most_backing = backing;
      heights = candidate.heights;
    }
  }
  if (most_backing < kLeastBacking) return std::nullopt;

  // A road that rises ahead by a slope s lengthens the step seen at distance d by the share 2 s d.
  // Near and far patches together tell the slope from the step. Patches overlap fourfold.
  constexpr double kRiseSigma = 0.005;
  constexpr double kOverlap = 4;
  Eigen::Matrix2d normal = Eigen::Vector2d(0, 1 / (kRiseSigma * kRiseSigma)).asDiagonal();
  Eigen::Vector2d gradient = Eigen::Vector2d::Zero();
  for (const Vote& vote : votes_) {
    if (!agree(vote, heights)) continue;
    const Eigen::Vector2d row(1, 2 * vote.distance_heights * heights);
    normal += row * row.transpose() / (kOverlap * vote.variance);
    gradient += row * vote.heights / (kOverlap * vote.variance);
  }
  const Eigen::Matrix2d covariance = normal.inverse();
  // Over a short step, a rise shows less than the sub-pixel peak's own bias does.
  constexpr double kShortStepPx = 6;
  const double rise_share = 1 - 1 / (1 + std::pow(heights * px_per_height / kShortStepPx, 2));
  heights = rise_share * covariance.row(0).dot(gradient) + (1 - rise_share) * gradient(0) / normal(0, 0);

  // All patches share the road's crown. Where they disagree, the
  // strip lies on a kerb, a bank or a car.
  constexpr double kFlatRoadSigma = 0.02;
  double all_weight = 0;
  for (const Vote& vote : votes_) all_weight += vote.weight;
  const double relative_sigma = kFlatRoadSigma * std::pow(all_weight / most_backing, 2);
  return StepLength{heights, std::sqrt(covariance(0, 0) + std::pow(relative_sigma * heights, 2))};
}

}  // namespace treadlight
