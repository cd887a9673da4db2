#include "host/vision/side/parallax.h"

#include <algorithm>
#include <cmath>

#include "host/vision/match.h"

namespace treadlight {
namespace {

constexpr std::size_t kLeastTracks = 6;
constexpr double kLeastShare = 0.25;  // of a stride: less motion teaches nothing
constexpr double kBlindRadS = 0.01;

/// How a ray to something one metre away shifts when the camera takes this step.
Eigen::Vector3d flow(const Eigen::Vector3d& ray, const Eigen::Vector3d& step_m) {
  return ray * ray.dot(step_m) - step_m;
}

}  // namespace

void Parallax::begin(std::vector<LongTrack>& tracks, const CameraPrediction& prediction, double interval_s) {
  swing_m_ = prediction.since_last_frame.earlier_from_later * camera_m_ - camera_m_;
  stride_m_ = prediction.set_speed_m_s * interval_s;
  interval_s_ = interval_s;
  values_.reserve(tracks.capacity());
  values_.clear();
  for (const LongTrack& track : tracks) {
    if (own_nearness(track) && !is_blind(track)) values_.push_back(*own_nearness(track));
  }
  typical_nearness_ = values_.size() >= kLeastTracks ? std::optional(median(values_)) : std::nullopt;
  explained_frames_ = !typical_nearness_ && swing_explains(tracks) ? explained_frames_ + 1 : 0;
}

// In an unknown scene, a swing that can explain the tracks is taken to, and the robot to go on as before.
bool Parallax::swing_explains(const std::vector<LongTrack>& tracks) {
  constexpr double kNearestM = 0.3;
  if (!(std::abs(swing_m_.x()) > 0.02 * stride_m_)) return false;
  values_.clear();
  for (const LongTrack& track : tracks) {
    if (track.age > 0) values_.push_back(nearness_if_unchanged(track));
  }
  const double found = median(values_);
  return found > 0 && found < 1 / kNearestM;
}

double Parallax::nearness_if_unchanged(const LongTrack& track) const {
  const Eigen::Vector3d unit = flow(track.last_ray, step_m(way_));
  return unit.norm() > 0 ? std::max(track.shift.dot(unit) / unit.squaredNorm(), 0.0) : 0;
}

Eigen::Vector3d Parallax::unexplained(const LongTrack& track) const {
  return track.shift - nearness(track).value_or(0) * flow(track.last_ray, swing_m_);
}

std::optional<double> Parallax::pace(const LongTrack& track) const {
  const Eigen::Vector3d full = nearness(track).value_or(0) * flow(track.last_ray, {stride_m_, 0, 0});
  if (!(full.norm() > kBlindRadS * interval_s_)) return std::nullopt;
  return unexplained(track).dot(full) / full.squaredNorm();
}

bool Parallax::is_blind(const LongTrack& track) const {
  const std::optional<double> own = own_nearness(track);
  return own && *own * flow(track.last_ray, {stride_m_, 0, 0}).norm() < kBlindRadS * interval_s_;
}

void Parallax::end(std::vector<LongTrack>& tracks, Way way, bool seems_to_travel) {
  constexpr double kMemoryS = 0.7;
  constexpr double kPatienceS = 0.8;
  // Nearness that was learnt on a wrong verdict can make travel look like rest, and would never be renewed.
  const bool doubted =
      way == Way::rest && seems_to_travel && std::abs(swing_m_.x()) < kLeastShare * stride_m_;
  doubted_s_ = std::max(0.0, doubted_s_ + (doubted ? interval_s_ : -interval_s_ / 2));
  const bool forget = doubted_s_ > kPatienceS;
  way_ = way;
  const Eigen::Vector3d moved_m = step_m(way);
  const double share = stride_m_ > 0 ? std::abs(moved_m.x()) / stride_m_ : 0;
  const double kept = std::exp(-std::min(share * share, 1.0) * interval_s_ / kMemoryS);
  // A bump can pass for a swing, but not for three frames in a row.
  const bool learns = !forget && share >= kLeastShare && explained_frames_ != 1 && explained_frames_ != 2;
  for (LongTrack& track : tracks) {
    if (forget) track.flow_sum = track.travel_sum = 0;
    if (!learns || track.age == 0) continue;
    const Eigen::Vector3d unit = flow(track.last_ray, moved_m);
    track.flow_sum = kept * track.flow_sum + track.shift.dot(unit);
    track.travel_sum = kept * track.travel_sum + unit.squaredNorm();
  }
  if (forget) doubted_s_ = 0;
}

std::optional<double> Parallax::own_nearness(const LongTrack& track) const {
  if (!(track.travel_sum > 0)) return std::nullopt;
  return std::max(track.flow_sum / track.travel_sum, 0.0);
}

std::optional<double> Parallax::nearness(const LongTrack& track) const {
  if (explained_frames_ > 0) return nearness_if_unchanged(track);
  const std::optional<double> own = own_nearness(track);
  return own ? own : typical_nearness_;
}

Eigen::Vector3d Parallax::step_m(Way way) const {
  return swing_m_ + Eigen::Vector3d(static_cast<int>(way) * stride_m_, 0, 0);
}

}  // namespace treadlight
