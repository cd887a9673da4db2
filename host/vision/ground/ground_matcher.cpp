#include "host/vision/ground/ground_matcher.h"

#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/cell_alignment.h"

namespace treadlight {
namespace {

constexpr int kCellPx = 16;
constexpr int kCellPixels = kCellPx * kCellPx;
constexpr int kLevels = 2;

// Unrelated texture reaches about 0.3 somewhere in a small window, and 0.1 at one given place.
constexpr float kLeastScore = 0.45F;
constexpr float kLeastAlignedScore = 0.25F;

}  // namespace

GroundMatcher::GroundMatcher(Backend& backend, const Sight& sight, const TopView& view)
    : backend_(backend),
      resampler_(backend, sight, view.level, view.size,
                 [&view](int x, int y) {
                   return view.ray({x, y});
                 }),
      drawn_(backend.make_image(view.size)),
      drawn_half_(backend.make_image(half_size(view.size))),
      seen_(make_pyramid(backend, view.size, kLevels)),
      now_(make_pyramid(backend, view.size, kLevels)),
      key_(make_pyramid(backend, view.size, kLevels)),
      warped_(make_pyramid(backend, view.size, kLevels)),
      columns_(view.size.width / kCellPx) {
  backend.upload(resampler_.seen().view(), *seen_[0]);
  fill_pyramid(backend, seen_);
  const int rows = view.size.height / kCellPx;
  spacing_ = rows * columns_ > 200 ? 2 : 1;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns_; ++column) {
      cells_.push_back({column * kCellPx, row * kCellPx, kCellPx, kCellPx});
      // Staggered, so that even a thin overlap holds some of the grid.
      const bool chosen = row % spacing_ == spacing_ - 1 && (column + row / spacing_) % spacing_ == 0;
      if (chosen && resampler_.sees(cells_.back())) grid_.push_back(cells_.back());
    }
  }
  staying_.resize(cells_.size());
  places_.reserve(cells_.size());
  track_queries_.reserve(cells_.size());
  patch_queries_.reserve(cells_.size());
}

void GroundMatcher::load(const Pyramid& frame) {
  backend_.run_fixed(this, [this, &frame] {
    resampler_.draw(frame, *drawn_);
    backend_.halve(*drawn_, *drawn_half_);
    backend_.normalise(*drawn_, seen_[0].get(), *now_[0]);
    backend_.normalise(*drawn_half_, seen_[1].get(), *now_[1]);
  });
}

void GroundMatcher::keep_as_key() {
  for (int level = 0; level < kLevels; ++level) backend_.copy(*now_[level], *key_[level]);
}

bool GroundMatcher::shows_ground(const Eigen::Vector2d& pixel) const {
  const Size size = resampler_.size();
  if (!(pixel.x() > 0 && pixel.y() > 0 && pixel.x() < size.width && pixel.y() < size.height)) return false;
  const auto x = static_cast<int>(pixel.x() + 1);
  const auto y = static_cast<int>(pixel.y() + 1);
  if (!resampler_.sees({x - kCellPx / 2, y - kCellPx / 2, kCellPx, kCellPx})) return false;
  const std::size_t cell = y / kCellPx * columns_ + std::min(x / kCellPx, columns_ - 1);
  return cell >= staying_.size() || staying_[cell] < 0.5F;
}

bool GroundMatcher::shared(const Rect& cell, const Eigen::Matrix3d& key_from_now_px) const {
  const Eigen::Vector2d pixel = centre_of(cell);
  return shows_ground(pixel) && shows_ground((key_from_now_px * pixel.homogeneous()).hnormalized());
}

double GroundMatcher::overlap(const Eigen::Matrix3d& now_from_key_px) const {
  const Eigen::Matrix3d key_from_now_px = now_from_key_px.inverse();
  int both = 0;
  int now = 0;
  for (const Rect& cell : grid_) {
    both += shared(cell, key_from_now_px) ? 1 : 0;
    now += shows_ground(centre_of(cell)) ? 1 : 0;
  }
  return static_cast<double>(both) / std::max(now, 1);
}

void GroundMatcher::warp_key(const Eigen::Matrix3d& now_from_key_px, int level) {
  const Eigen::DiagonalMatrix<double, 3> full_from_level(1 << level, 1 << level, 1);
  backend_.warp(*key_[level],
                to_homography(full_from_level.inverse() * now_from_key_px.inverse() * full_from_level),
                *warped_[level]);
}

int GroundMatcher::assume(const Eigen::Matrix3d& now_from_key_px, bool every_cell) {
  now_from_key_px_ = now_from_key_px;
  warp_key(now_from_key_px, 0);
  const Eigen::Matrix3d key_from_now_px = now_from_key_px.inverse();
  places_.clear();
  for (const Rect& cell : every_cell ? cells_ : grid_) {
    if (shared(cell, key_from_now_px)) places_.push_back(cell);
  }
  return static_cast<int>(places_.size());
}

void GroundMatcher::by_tracks(std::vector<Match>& matches) {
  warp_key(now_from_key_px_, 1);
  track_queries_.clear();
  for (const Rect& cell : places_) {
    const Point centre = to_point(centre_of(cell));
    track_queries_.push_back({centre, centre});
  }
  backend_.track(now_, warped_, {kCellPx, kLevels, 6}, track_queries_, tracks_);
  matches.clear();
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    const Track& track = tracks_[i];
    if (!track.found || track.score < kLeastScore) continue;
    matches.push_back({to_eigen(track.to), centre_of(places_[i]),
                       peak_covariance_px2(track.curvature, track.score, kCellPixels)});
  }
}

void GroundMatcher::by_patches(int reach_px, std::vector<Match>& matches) {
  patch_queries_.clear();
  for (const Rect& cell : places_)
    patch_queries_.push_back({cell.x, cell.y, grown(cell, reach_px, reach_px)});
  backend_.search(*now_[0], *warped_[0], {kCellPx, kCellPx}, patch_queries_, patch_matches_);
  matches.clear();
  for (std::size_t i = 0; i < patch_matches_.size(); ++i) {
    const PatchMatch& best = patch_matches_[i];
    if (!best.found || best.on_rim || best.score < kLeastScore) continue;
    const Eigen::Vector2d centre = centre_of(places_[i]);
    matches.push_back({centre + to_eigen(best.shift), centre,
                       peak_covariance_px2(best.curvature, best.score, kCellPixels)});
  }
}

void GroundMatcher::by_dense_flow(std::vector<Match>& matches) {
  constexpr double kLeastConfidence = 0.3;
  constexpr double kSurePx = 0.1;
  backend_.dense_flow(*now_[0], *warped_[0], FlowPreset::fast, nullptr, flow_);
  matches.clear();
  for (const Rect& cell : places_) {
    Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();
    double weight = 0;
    for (int y = cell.y; y < cell.y + cell.height; ++y) {
      for (int i = y * flow_.size.width + cell.x, end = i + cell.width; i < end; ++i) {
        shift_px += flow_.confidence[i] * Eigen::Vector2d(flow_.u_px[i], flow_.v_px[i]);
        weight += flow_.confidence[i];
      }
    }
    const double confidence = weight / kCellPixels;
    if (confidence < kLeastConfidence) continue;
    matches.push_back({centre_of(cell) + shift_px / weight, centre_of(cell),
                       Eigen::Matrix2d::Identity() * std::pow(kSurePx / confidence, 2)});
  }
}

void GroundMatcher::by_alignment(std::vector<Match>& matches) {
  backend_.align(*now_[0], *warped_[0], kCellPx, sums_);
  matches.clear();
  for (const Rect& place : places_) {
    const CellAlignment cell =
        solve_cell(sums_[place.y / kCellPx * columns_ + place.x / kCellPx], kCellPixels);
    if (cell.score < kLeastAlignedScore) continue;
    const Eigen::Vector2d centre = centre_of(place);
    matches.push_back(
        {centre + cell.shift_px, centre, peak_covariance_px2(cell.curvature, cell.score, kCellPixels)});
  }
}

void GroundMatcher::unwarp(std::vector<Match>& matches) const {
  // Bilinear sampling at a fraction f shows a wave of w radians a pixel as it is at f - w^2 f (1 - f) (1 - 2
  // f) / 6. That is nearly a sine in f, of this size for the band that `normalise` passes. Driving straight,
  // whole patches share one f, and the lag would be the largest error left.
  constexpr double kLagPx = 0.03;
  const auto patch_mean = [](double fraction_per_px) {
    const double half_angle = kPi * kCellPx * fraction_per_px;
    return std::abs(half_angle) < 1e-6 ? 1 : std::sin(half_angle) / half_angle;
  };
  const Eigen::Matrix3d key_from_now_px = now_from_key_px_.inverse();
  for (Match& match : matches) {
    const Eigen::Vector3d mapped = key_from_now_px * match.key_px.homogeneous();
    const Eigen::Vector2d key_px = mapped.hnormalized();
    const Eigen::Matrix2d slope =
        (key_from_now_px.topLeftCorner<2, 2>() - key_px * key_from_now_px.bottomLeftCorner<1, 2>()) /
        mapped.z();
    const Eigen::Vector2d sampled_px =
        key_px + slope * (match.key_px.array().round().matrix() - match.key_px);
    const Eigen::Matrix2d drift = slope - Eigen::Matrix2d::Identity();
    for (int axis = 0; axis < 2; ++axis) {
      match.key_px(axis) = key_px(axis) - kLagPx * std::sin(2 * kPi * sampled_px(axis)) *
                                              patch_mean(drift(axis, 0)) * patch_mean(drift(axis, 1));
    }
  }
}

void GroundMatcher::anywhere(const Eigen::Matrix3d& turned_px, std::vector<Match>& matches) {
  warp_key(turned_px, 1);
  const Size size = now_[1]->size();
  // Patches reach right to the edges, where the only overlap is after a long step.
  const int columns = std::min(size.width / kCellPx, 10);
  const int rows = std::min(size.height / kCellPx, 8);
  patch_queries_.clear();
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const int x = 1 + column * (size.width - kCellPx - 2) / std::max(columns - 1, 1);
      const int y = 1 + row * (size.height - kCellPx - 2) / std::max(rows - 1, 1);
      if (!shows_ground(2 * centre_of({x, y, kCellPx, kCellPx}))) continue;
      patch_queries_.push_back({x, y, {0, 0, size.width, size.height}});
    }
  }
  backend_.search(*now_[1], *warped_[1], {kCellPx, kCellPx}, patch_queries_, patch_matches_);
  matches.clear();
  for (std::size_t i = 0; i < patch_matches_.size(); ++i) {
    const PatchMatch& best = patch_matches_[i];
    if (!best.found || best.score < kLeastAlignedScore) continue;
    const Eigen::Vector2d centre = centre_of({patch_queries_[i].x, patch_queries_[i].y, kCellPx, kCellPx});
    matches.push_back({2 * (centre + to_eigen(best.shift)), 2 * centre, Eigen::Matrix2d::Identity()});
  }
}

void GroundMatcher::learn_what_stays_put() {
  constexpr float kRate = 0.35F;
  backend_.align(*now_[0], *key_[0], kCellPx, sums_);
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const float stayed = solve_cell(sums_[i], kCellPixels).score > kLeastScore ? 1 : 0;
    staying_[i] += kRate * (stayed - staying_[i]);
  }
}

}  // namespace treadlight
