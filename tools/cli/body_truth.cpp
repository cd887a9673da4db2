#include "tools/cli/body_truth.h"

#include "fusion/nanoseconds.h"

namespace treadlight {
namespace {

constexpr double kLeapMS = 60;
constexpr double kLeapRadS = 4;
constexpr std::size_t kMostReadAhead = 20'000;

Pose pose_in(const TruePose& pose) { return {pose.position_m, pose.world_from_body}; }

bool is_origin(const Pose& pose) { return pose.position_m == Vector3{} && angle_rad(pose) == 0; }

}  // namespace

BodyTruth::BodyTruth(TruthReader& reader, const Mount& mount)
    : reader_(reader), marker_from_body_(inverse(pose_of(mount))) {
  while (const std::optional<TruePose> pose = reader.next()) {
    const Pose fix = pose_in(*pose);
    if (!read_ahead_.empty()) {
      const double step_s = seconds_between(read_ahead_.back().time_ns, pose->time_ns);
      if (distance_m(fix, {}) > kLeapMS * step_s || angle_rad(fix) > kLeapRadS * step_s) read_ahead_.clear();
    }
    read_ahead_.push_back(*pose);
    if (!is_origin(fix) || read_ahead_.size() == kMostReadAhead) return;
  }
}

std::optional<TimedPose> BodyTruth::next() {
  const std::optional<TruePose> pose = read_ahead_.empty() ? reader_.next() : read_ahead_.front();
  if (!read_ahead_.empty()) read_ahead_.pop_front();
  if (!pose) return std::nullopt;
  return TimedPose{pose->time_ns, pose_in(*pose) * marker_from_body_};
}

}  // namespace treadlight
