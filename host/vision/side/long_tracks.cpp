#include "host/vision/side/long_tracks.h"

#include <algorithm>
#include <cmath>

#include "host/vision/match.h"
#include "host/vision/resampler.h"

namespace treadlight {
namespace {

constexpr double kWorkingPixels = 320 * 240;
constexpr int kCells = 120;
constexpr int kMostInCell = 2;
constexpr int kWindowPx = 12;
constexpr float kLeastScore = 0.8F;

}  // namespace

LongTracks::LongTracks(Backend& backend, const Sight& sight)
    : backend_(backend),
      sight_(sight),
      level_(level_for(std::sqrt(sight.size().width * sight.size().height / kWorkingPixels))),
      frame_px_(std::ldexp(1.0, level_)) {
  Size size = sight.size();
  for (int i = 0; i < level_; ++i) size = half_size(size);
  const int depth =
      std::clamp(static_cast<int>(std::log2(std::min(size.width, size.height) / 15.0)) + 1, 1, 4);
  now_ = make_pyramid(backend, size, depth);
  last_ = make_pyramid(backend, size, depth);
  cell_px_ = std::clamp(static_cast<int>(std::sqrt(1.0 * size.width * size.height / kCells)), 8, 128);
  crowds_.resize(static_cast<std::size_t>(size.width / cell_px_ + 1) * (size.height / cell_px_ + 1));
  const std::size_t most = kMostInCell * crowds_.size();
  tracks_.reserve(most);
  queries_.reserve(most);
  found_.reserve(most);
  corners_.reserve(most);
}

std::vector<LongTrack>& LongTracks::follow(const Pyramid& frame, const Eigen::Matrix3d& last_from_now) {
  backend_.run_fixed(this, [this, &frame] {
    for (std::size_t level = 0; level < now_.size(); ++level) backend_.copy(*now_[level], *last_[level]);
    backend_.copy(*frame[level_], *now_[0]);
    fill_pyramid(backend_, now_);
  });
  if (!tracks_.empty()) move_on(last_from_now);
  replenish();
  return tracks_;
}

void LongTracks::move_on(const Eigen::Matrix3d& last_from_now) {
  queries_.clear();
  for (const LongTrack& track : tracks_) {
    const auto guess = sight_.project(last_from_now.transpose() * (track.ray + track.shift));
    queries_.push_back(
        {to_point(track.pixel / frame_px_), to_point(guess.value_or(track.pixel) / frame_px_)});
  }
  backend_.track(last_, now_, {kWindowPx, static_cast<int>(now_.size()), 12}, queries_, found_);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    LongTrack& track = tracks_[i];
    track.last_pixel = track.pixel;
    track.last_ray = track.ray;
    if (!found_[i].found || found_[i].score < kLeastScore || !place(found_[i].to, track)) continue;
    track.shift = last_from_now * track.ray - track.last_ray;
    ++track.age;
    tracks_[kept++] = track;
  }
  tracks_.resize(kept);
}

// The oldest tracks come first, so they are the ones to stay where tracks crowd together.
void LongTracks::replenish() {
  const int columns = now_[0]->size().width / cell_px_ + 1;
  const auto crowd = [&](const LongTrack& track) -> int& {
    const Eigen::Vector2d cell = track.pixel / (frame_px_ * cell_px_);
    return crowds_[static_cast<int>(cell.y()) * columns + static_cast<int>(cell.x())];
  };
  std::fill(crowds_.begin(), crowds_.end(), 0);
  tracks_.erase(std::remove_if(tracks_.begin(), tracks_.end(),
                               [&](const LongTrack& track) { return ++crowd(track) > kMostInCell; }),
                tracks_.end());
  backend_.corners(*now_[0], {CornerScore::shi_tomasi, {}, cell_px_, static_cast<int>(crowds_.size()), 1e-3F},
                   corners_);
  for (const Corner& corner : corners_) {
    LongTrack track;
    if (!place(corner.position, track) || crowd(track)++ > 0) continue;
    track.last_pixel = track.pixel;
    track.last_ray = track.ray;
    tracks_.push_back(track);
  }
}

/// False if the track's window would reach past the picture's edge or into the mask.
bool LongTracks::place(Point point, LongTrack& track) const {
  track.pixel = to_eigen(point) * frame_px_;
  const double reach_px = frame_px_ * kWindowPx / 2;
  for (const double x_px : {-reach_px, reach_px}) {
    for (const double y_px : {-reach_px, reach_px}) {
      if (!sight_.shows(track.pixel + Eigen::Vector2d(x_px, y_px))) return false;
    }
  }
  const auto ray = sight_.unproject(track.pixel);
  if (ray) track.ray = *ray;
  return ray.has_value();
}

}  // namespace treadlight
