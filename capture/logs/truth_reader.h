#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "capture/logs/skipped.h"
#include "treadlight/rig.h"

namespace treadlight {

/// The body in the truth's own frame, which need not be the odometry frame.
struct TruePose {
  std::int64_t time_ns = 0;
  Vector3 position_m{};
  Quaternion world_from_body;
};

/// Streams a rig's `truth`: a TUM file, KITTI poses, or a table or topic with x, y and either yaw or a
/// quaternion.
class TruthReader {
 public:
  /// Throws Error. For a rig without truth, it gives no poses.
  TruthReader(const std::string& log, const Rig& rig);
  ~TruthReader();

  /// Finite poses at strictly increasing times. Other rows are skipped.
  std::optional<TruePose> next();

  const Skipped& skipped() const { return skipped_; }

 private:
  class Rows;
  void read_ahead();

  std::unique_ptr<Rows> rows_;
  std::optional<TruePose> following_;
  std::optional<std::int64_t> previous_ns_;
  Skipped skipped_;
};

}  // namespace treadlight
