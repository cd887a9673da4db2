#pragma once

#include <deque>
#include <optional>

#include "capture/logs/truth_reader.h"
#include "tools/evaluate/pose.h"

namespace treadlight {

/// The truth as poses of the body: without the mount of what it follows, and without the zeros that a
/// localiser logs before its first fix.
class BodyTruth {
 public:
  /// The reader must outlive this.
  BodyTruth(TruthReader& reader, const Mount& mount);

  std::optional<TimedPose> next();

 private:
  TruthReader& reader_;
  Pose marker_from_body_;
  std::deque<TruePose> read_ahead_;
};

}  // namespace treadlight
