#include "host/vision/forward/near_screen.h"

#include <algorithm>
#include <cmath>

#include "host/vision/front_end.h"
#include "host/vision/match.h"

namespace treadlight {
namespace {

// A taller robot takes longer steps, so "near" is in camera heights.
constexpr double kNearHeights = 10;
constexpr double kLeastNearM = 3;
constexpr double kMostApartS = 0.06;
constexpr int kCellPx = 4;

int cells_along(int length_px) { return (length_px + kCellPx - 1) / kCellPx; }

Eigen::Vector3d position_m(const Mount& mount) { return {mount.xyz_m[0], mount.xyz_m[1], mount.xyz_m[2]}; }

}  // namespace

NearScreen::NearScreen(Backend& backend, const SphereView& band, const Mount& mount, const Sensor& helper,
                       Size size)
    : backend_(backend),
      band_(band),
      sight_(helper, size),
      baseline_m_(position_m(helper.mount) - position_m(mount)),
      near_m_(std::max(kLeastNearM, kNearHeights * mount.xyz_m[2])) {
  const double helper_px = sight_.focal_px() / band.px_per_rad;  // in one of the band's
  if (helper.camera.roles.front() == CameraRole::stereo) {
    const int level = level_for(helper_px);
    frame_ = make_pyramid(backend, size, level + 1);
    resampler_.emplace(backend, sight_, level, band.size, [this](int x, int y) { return band_.ray({x, y}); });
    latest_ = backend.make_image(band.size);
    kept_ = backend.make_image(band.size);
    return;
  }
  const int stride_px = std::max(1, static_cast<int>(helper_px * kCellPx));
  for (int y = 0; y < size.height; y += stride_px) {
    for (int x = 0; x < size.width; x += stride_px) {
      const auto ray = sight_.unproject({x, y});
      const double along = ray ? ray->dot(sight_.mounted_from_optical().col(2)) : 0;
      if (along > 0.1 && sight_.shows({x, y})) depth_pixels_.push_back({x, y, *ray / along});
    }
  }
  latest_cells_.resize(static_cast<std::size_t>(cells_along(band.size.width)) *
                       cells_along(band.size.height));
  kept_cells_ = latest_cells_;
}

void NearScreen::take(std::int64_t time_ns, const ImageView& picture) {
  if (resampler_) {
    backend_.upload(picture, *frame_[0]);
    fill_pyramid(backend_, frame_);
    resampler_->draw(frame_, *latest_);
  } else {
    draw_near_cells(picture);
  }
  latest_ns_ = time_ns;
  keep_if_nearer_to_key();
}

void NearScreen::key_taken(std::int64_t key_ns) {
  key_ns_ = key_ns;
  kept_apart_s_.reset();
  keep_if_nearer_to_key();
}

void NearScreen::keep_if_nearer_to_key() {
  if (!key_ns_ || !latest_ns_) return;
  const double apart_s = std::abs(seconds_between(*key_ns_, *latest_ns_));
  if (apart_s >= kept_apart_s_.value_or(kMostApartS)) return;
  kept_apart_s_ = apart_s;
  kept_cells_ = latest_cells_;
  if (resampler_) backend_.copy(*latest_, *kept_);
}

void NearScreen::draw_near_cells(const ImageView& depth) {
  std::fill(latest_cells_.begin(), latest_cells_.end(), false);
  for (const DepthPixel& pixel : depth_pixels_) {
    const std::uint8_t* bytes = depth.data + pixel.y * depth.stride_bytes + 2 * pixel.x;
    const int depth_mm = bytes[0] + 256 * bytes[1];  // zero where it is out of range
    const Eigen::Vector3d point_m = baseline_m_ + pixel.ray * (depth_mm * 1e-3);
    if (depth_mm == 0 || point_m.norm() > near_m_) continue;
    const Eigen::Vector2d at = band_.pixel(point_m);
    if (!(at.x() >= 0 && at.y() >= 0 && at.x() < band_.size.width && at.y() < band_.size.height)) continue;
    latest_cells_[static_cast<int>(at.y()) / kCellPx * cells_along(band_.size.width) +
                  static_cast<int>(at.x()) / kCellPx] = true;
  }
}

void NearScreen::mark(const Image& key, Size patch, const std::vector<PatchQuery>& queries,
                      std::vector<bool>& near) {
  if (!kept_apart_s_) return;
  if (resampler_) {
    mark_by_second_view(key, patch, queries, near);
    return;
  }
  for (std::size_t i = 0; i < queries.size(); ++i) {
    int cells = 0;
    int near_cells = 0;
    for (int row = queries[i].y / kCellPx; row < cells_along(queries[i].y + patch.height); ++row) {
      for (int column = queries[i].x / kCellPx; column < cells_along(queries[i].x + patch.width); ++column) {
        ++cells;
        near_cells += kept_cells_[row * cells_along(band_.size.width) + column] ? 1 : 0;
      }
    }
    // The edge of a near thing is often what made the corner, so a part is enough.
    if (4 * near_cells >= cells) near[i] = true;
  }
}

void NearScreen::mark_by_second_view(const Image& key, Size patch, const std::vector<PatchQuery>& queries,
                                     std::vector<bool>& near) {
  constexpr double kNearestShare = 0.12;
  constexpr double kLeastDisparityPx = 1;  // mounts are not known well enough to trust less
  constexpr int kMarginPx = 2;
  constexpr float kLeastScore = 0.7F;
  const auto centre_px = [&](const PatchQuery& query) {
    return centre_of({query.x, query.y, patch.width, patch.height});
  };
  queries_.clear();
  for (const PatchQuery& query : queries) {
    const Eigen::Vector2d most = disparity_px(centre_px(query), kNearestShare * near_m_);
    const int x_px = static_cast<int>(most.x());
    const int y_px = static_cast<int>(most.y());
    const Rect swept{query.x + std::min(x_px, 0), query.y + std::min(y_px, 0), patch.width + std::abs(x_px),
                     patch.height + std::abs(y_px)};
    queries_.push_back({query.x, query.y, grown(swept, kMarginPx, kMarginPx)});
  }
  backend_.search(key, *kept_, patch, queries_, found_);
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (!resampler_->sees({queries[i].x, queries[i].y, patch.width, patch.height})) continue;
    // A far patch looks the same from both cameras, so one that is not found is near or hidden by what is.
    const double limit_px = std::max(disparity_px(centre_px(queries[i]), near_m_).norm(), kLeastDisparityPx);
    if (!found_[i].found || found_[i].score < kLeastScore || to_eigen(found_[i].shift).norm() > limit_px)
      near[i] = true;
  }
}

Eigen::Vector2d NearScreen::disparity_px(const Eigen::Vector2d& pixel, double range_m) const {
  return band_.pixel(band_.ray(pixel) * range_m - baseline_m_) - pixel;
}

}  // namespace treadlight
