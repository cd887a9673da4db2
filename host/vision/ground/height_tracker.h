#pragma once

#include <optional>

namespace treadlight {

/// The key frame's height above the ground, which sets the scale of every motion.
/// Pictures give the ratio of one height to the next far more finely than the robot holds its height, so
/// the ratios are chained from key to key, and the mount or a range sensor only anchors their long-run mean.
class HeightTracker {
 public:
  explicit HeightTracker(double mount_height_m) : mount_height_m_(mount_height_m) {}

  /// For a key that no motion leads to.
  void restart(std::optional<double> range_height_m);

  /// Notes a frame that is `ratio` times as high as the key, `travel_heights` after the frame before it.
  void observe(double ratio, double travel_heights, double interval_s, std::optional<double> range_height_m);

  /// Makes the frame last observed the key. `roughness` is the ground's relief as a share of the height.
  void advance(double ratio, double ratio_sigma, double roughness);

  double height_m() const { return height_m_; }
  double relative_sigma() const;

 private:
  void anchor(double height_m, double relative_sigma);

  double mount_height_m_;
  double told_height_m_ = 0;  ///< by the range sensor's last reading, or else the mount
  double height_m_ = 0;
  double relative_variance_ = 0;
  double bounce_variance_ = 0.01 * 0.01;
  double keys_ = 0.25;  ///< that it was learnt from; the first guess counts as part of one
  double roughness_ = 0;
  double standing_s_ = 0;
  // Evidence on the key's height that is applied when the key changes, so that its motions share a scale.
  double weight_ = 0;
  double weighted_height_m_ = 0;
};

}  // namespace treadlight
