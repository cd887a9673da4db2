#include "host/vision/side/side_front_end.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/vision/side/mount_classifier.h"
#include "host/vision/side/rotation_filter.h"

namespace treadlight {
namespace {

// Long enough to average out a bump. A stop is seen this much later, unless nearness tells of it sooner.
constexpr double kSumS = 0.2;
constexpr double kOldS = 1;  // from this age, a track has its full weight
constexpr std::size_t kLeastVectors = 6;

template <class Value, std::size_t kSize>
void push_front(std::array<Value, kSize>& values, const Value& value) {
  std::rotate(values.rbegin(), values.rbegin() + 1, values.rend());
  values[0] = value;
}

}  // namespace

SideFrontEnd::SideFrontEnd(Backend& backend, Sight sight, const Mount& mount,
                           const TileClassifier* classifier)
    : sight_(std::move(sight)),
      optics_{sight_.size(), sight_.focal_px()},
      from_mount_(classifier_from_mount(sight_)),
      trained_(classifier),
      tracks_(backend, sight_),
      parallax_({mount.xyz_m[0], mount.xyz_m[1], mount.xyz_m[2]}) {
  vectors_.reserve(tracks_.tracks().capacity());
}

Observation SideFrontEnd::process(std::int64_t time_ns, const Pyramid& frame,
                                  const CameraPrediction& prediction) {
  const bool has_gyro = prediction.has_gyro;
  std::vector<LongTrack>& tracks = tracks_.follow(frame, prediction.since_last_frame.earlier_from_later);
  const std::optional<std::int64_t> last_ns = std::exchange(last_ns_, time_ns);
  if (!last_ns) return {};
  push_front(intervals_s_, seconds_between(*last_ns, time_ns));

  if (has_gyro) parallax_.begin(tracks, prediction, intervals_s_[0]);
  add_steps(tracks, has_gyro);
  sum_steps(tracks, has_gyro);
  if (!has_gyro) {
    if (const auto rotation = find_rotation(vectors_, optics_.size)) remove_rotation(*rotation, vectors_);
  }

  // What is far away or part of the robot always votes for rest.
  Observation observation;
  observation.vote = vote(has_gyro ? 0.6 : 1);
  way_ = observation.vote ? std::optional(observation.vote->way) : std::nullopt;
  if (!way_) observation.failure = "too few tracks";
  if (way_ && has_gyro) parallax_.end(tracks, *way_, seems_to_travel_);
  return observation;
}

void SideFrontEnd::add_steps(std::vector<LongTrack>& tracks, bool has_gyro) {
  int travelling = 0;
  for (LongTrack& track : tracks) {
    if (track.age == 0) continue;
    Eigen::Vector2d step_px = track.pixel - track.last_pixel;
    if (has_gyro) {
      const auto end_px = sight_.project(track.last_ray + parallax_.unexplained(track));
      step_px = end_px.value_or(track.pixel) - track.last_pixel;
      const SideVector step{track.pixel.x(), track.pixel.y(), step_px.x(), step_px.y(), intervals_s_[0], 1};
      travelling += from_mount_.classify(step, optics_).value_or(Way::rest) == Way::rest ? -1 : 1;
      // Under half of the set speed counts as none, so that a start and a stop each cost as much as they
      // gain.
      if (std::abs(parallax_.pace(track).value_or(1)) < 0.5) {
        step_px.setZero();
        track.steps = 0;
      }
    }
    push_front(track.steps_px, {static_cast<float>(step_px.x()), static_cast<float>(step_px.y())});
    track.steps = std::min(track.steps + 1, LongTrack::kMostSteps);
  }
  seems_to_travel_ = travelling > 0;
}

void SideFrontEnd::sum_steps(const std::vector<LongTrack>& tracks, bool has_gyro) {
  const auto tells = [&](const LongTrack& track) { return track.age > 0 && !parallax_.is_blind(track); };
  const bool choosy = has_gyro && static_cast<std::size_t>(
                                      std::count_if(tracks.begin(), tracks.end(), tells)) >= kLeastVectors;
  vectors_.clear();
  for (const LongTrack& track : tracks) {
    if (track.age == 0 || (choosy && !tells(track))) continue;
    SideVector& vector = vectors_.emplace_back();
    for (int step = 0; step < track.steps && (step == 0 || vector.span_s + intervals_s_[step] / 2 < kSumS);
         ++step) {
      vector.dx_px += track.steps_px[step][0];
      vector.dy_px += track.steps_px[step][1];
      vector.span_s += intervals_s_[step];
    }
    vector.x_px = track.pixel.x() - vector.dx_px;
    vector.y_px = track.pixel.y() - vector.dy_px;
    vector.weight = std::min<double>(track.age, std::ceil(kOldS / intervals_s_[0]));
  }
}

std::optional<SideVote> SideFrontEnd::vote(double rest_weight) {
  std::array<double, 3> votes{};  // backward, at rest, forward
  for (const SideVector& vector : vectors_) {
    const std::optional<Way> way = classify(vector);
    if (way) votes[static_cast<int>(*way) + 1] += vector.weight * (way == Way::rest ? rest_weight : 1);
  }
  const auto* winner = std::max_element(votes.begin(), votes.end());
  if (vectors_.size() < kLeastVectors || *winner == 0) return std::nullopt;
  return SideVote{static_cast<Way>(winner - votes.begin() - 1), *winner / (votes[0] + votes[1] + votes[2])};
}

std::optional<Way> SideFrontEnd::classify(const SideVector& vector) const {
  const std::optional<Way> way = trained_ != nullptr ? trained_->classify(vector, optics_) : std::nullopt;
  return way ? way : from_mount_.classify(vector, optics_);
}

void SideFrontEnd::add_matches(std::vector<FrameMatch>& matches) const {
  for (const SideVector& vector : vectors_) {
    matches.push_back(frame_match({vector.x_px, vector.y_px},
                                  {vector.x_px + vector.dx_px, vector.y_px + vector.dy_px},
                                  way_ && classify(vector) == way_));
  }
}

}  // namespace treadlight
