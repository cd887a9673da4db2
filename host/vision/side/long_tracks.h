#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "host/kernels/backend.h"
#include "host/vision/sight.h"

namespace treadlight {

/// A feature that is followed from frame to frame for as long as it lasts.
struct LongTrack {
  static constexpr int kMostSteps = 16;

  Eigen::Vector2d pixel;  ///< in the present frame
  Eigen::Vector2d last_pixel;
  Eigen::Vector3d ray;  ///< of `pixel`
  Eigen::Vector3d last_ray;
  int age = 0;  ///< in frames; zero for one that the present frame has just brought

  // The rest belongs to whoever reads the tracks.
  Eigen::Vector3d shift = Eigen::Vector3d::Zero();  ///< of the ray in the last step, without the rotation
  std::array<std::array<float, 2>, kMostSteps> steps_px{};  ///< the newest first
  int steps = 0;
  double flow_sum = 0;  ///< its nearness is the ratio of these two
  double travel_sum = 0;
};

/// Keeps the picture evenly covered with KLT tracks.
class LongTracks {
 public:
  LongTracks(Backend& backend, const Sight& sight);

  /// How many levels of the frame's pyramid `follow` reads.
  int levels() const { return level_ + 1; }

  /// Moves every track on to `frame`, drops the lost ones, and starts new ones where there is room.
  std::vector<LongTrack>& follow(const Pyramid& frame, const Eigen::Matrix3d& last_from_now);

  const std::vector<LongTrack>& tracks() const { return tracks_; }

 private:
  void move_on(const Eigen::Matrix3d& last_from_now);
  void replenish();
  bool place(Point point, LongTrack& track) const;

  Backend& backend_;
  const Sight& sight_;
  int level_;
  double frame_px_;  ///< in a pixel of that level
  int cell_px_ = 0;
  Pyramid now_;
  Pyramid last_;
  std::vector<LongTrack> tracks_;

  std::vector<Corner> corners_;
  std::vector<TrackQuery> queries_;
  std::vector<Track> found_;
  std::vector<int> crowds_;  ///< tracks in each cell
};

}  // namespace treadlight
