#pragma once

#include <memory>
#include <vector>

#include "host/kernels/backend.h"
#include "host/vision/ground/top_view.h"
#include "host/vision/match.h"
#include "host/vision/resampler.h"

namespace treadlight {

/// Holds the texture of the key frame and of the present one, and finds matches between them.
/// The key is first warped by a guess of the motion, so that only small shifts are left to find however
/// far the robot has turned. Matches lie on a regular grid: corners would favour shadows and dust.
class GroundMatcher {
 public:
  GroundMatcher(Backend& backend, const Sight& sight, const TopView& view);

  void load(const Pyramid& frame);
  void keep_as_key();

  /// Warps the key for the next four calls, which give `key_px` in the warped picture. Returns how many
  /// places show ground in both pictures: of a thinned grid, or of `every_cell`.
  int assume(const Eigen::Matrix3d& now_from_key_px, bool every_cell);
  void by_tracks(std::vector<Match>& matches);
  void by_patches(int reach_px, std::vector<Match>& matches);
  void by_dense_flow(std::vector<Match>& matches);
  void by_alignment(std::vector<Match>& matches);

  /// Takes `key_px` from the warped picture back to the key's own.
  void unwarp(std::vector<Match>& matches) const;

  /// Looks for each patch over the whole picture, at half size, after warping the key by `turned_px`.
  void anywhere(const Eigen::Matrix3d& turned_px, std::vector<Match>& matches);

  /// Call after a real move since the key: what still matches in place is part of the robot or its lens,
  /// or its shadow, and gets no more say until it has been seen to move.
  void learn_what_stays_put();

  /// The share of the grid that shows ground in both pictures under this motion.
  double overlap(const Eigen::Matrix3d& now_from_key_px) const;

  int cells_per_place() const { return spacing_ * spacing_; }

 private:
  void warp_key(const Eigen::Matrix3d& now_from_key_px, int level);
  bool shows_ground(const Eigen::Vector2d& pixel) const;
  bool shared(const Rect& cell, const Eigen::Matrix3d& key_from_now_px) const;

  Backend& backend_;
  Resampler resampler_;
  std::unique_ptr<Image> drawn_;
  std::unique_ptr<Image> drawn_half_;
  Pyramid seen_;
  Pyramid now_;
  Pyramid key_;
  Pyramid warped_;
  Eigen::Matrix3d now_from_key_px_;

  int columns_;
  int spacing_ = 1;  ///< of the grid, in cells
  std::vector<Rect> cells_;
  std::vector<Rect> grid_;      ///< a quarter of the cells, in a large view
  std::vector<Rect> places_;    ///< what the last `assume` left
  std::vector<float> staying_;  ///< for each cell, how often it matched in place of late

  std::vector<TrackQuery> track_queries_;
  std::vector<Track> tracks_;
  std::vector<PatchQuery> patch_queries_;
  std::vector<PatchMatch> patch_matches_;
  std::vector<AlignmentSums> sums_;
  FlowField flow_;
};

}  // namespace treadlight
