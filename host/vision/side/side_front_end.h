#pragma once

#include <array>
#include <optional>
#include <vector>

#include "host/vision/front_end.h"
#include "host/vision/side/long_tracks.h"
#include "host/vision/side/parallax.h"
#include "host/vision/side/tile_classifier.h"

namespace treadlight {

/// The `side` role: forward, backward or at rest, by the votes of tracks, after Dornhege and Kleiner.
class SideFrontEnd final : public FrontEnd {
 public:
  /// The robot's own `classifier`, if there is one, outlives this. Where it has not seen a vector's like, the
  /// mount decides.
  SideFrontEnd(Backend& backend, Sight sight, const Mount& mount, const TileClassifier* classifier);

  int levels() const override { return tracks_.levels(); }
  Observation process(std::int64_t time_ns, const Pyramid& frame,
                      const CameraPrediction& prediction) override;
  void add_matches(std::vector<FrameMatch>& matches) const override;

  /// Those that voted on the last frame.
  const std::vector<SideVector>& vectors() const { return vectors_; }

 private:
  void add_steps(std::vector<LongTrack>& tracks, bool has_gyro);
  void sum_steps(const std::vector<LongTrack>& tracks, bool has_gyro);
  std::optional<SideVote> vote(double rest_weight);
  std::optional<Way> classify(const SideVector& vector) const;

  Sight sight_;
  SideOptics optics_;
  TileClassifier from_mount_;
  const TileClassifier* trained_;
  LongTracks tracks_;
  Parallax parallax_;

  std::optional<std::int64_t> last_ns_;
  std::array<double, LongTrack::kMostSteps> intervals_s_{};  ///< the newest first
  std::vector<SideVector> vectors_;
  bool seems_to_travel_ = false;
  std::optional<Way> way_;
};

}  // namespace treadlight
