#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "host/vision/match.h"

namespace treadlight {

/// One thing at an unknown range, as unit rays in the mounted axes of the key and of the present frame.
struct RayPair {
  Eigen::Vector3d key;
  Eigen::Vector3d now;
  Eigen::Matrix3d covariance_rad2;  ///< of `now`
};

/// For a match in a projection whose unit rays are given by `ray_of_pixel`.
template <class RayOfPixel>
RayPair to_ray_pair(const Match& match, const RayOfPixel& ray_of_pixel) {
  const Eigen::Vector3d now = ray_of_pixel(match.now_px);
  Eigen::Matrix<double, 3, 2> rad_per_px;
  rad_per_px << ray_of_pixel(match.now_px + Eigen::Vector2d::UnitX()) - now,
      ray_of_pixel(match.now_px + Eigen::Vector2d::UnitY()) - now;
  return {ray_of_pixel(match.key_px), now, rad_per_px * match.covariance_px2 * rad_per_px.transpose()};
}

/// What is believed of the direction of travel before the pictures are looked at.
struct DirectionPrior {
  Eigen::Vector3d direction = Eigen::Vector3d::UnitX();
  double sideways_sigma_rad = 1;
  double upward_sigma_rad = 0.03;
};

struct TwoViewFit {
  Eigen::Matrix3d key_from_now;
  Eigen::Vector3d direction;  ///< of travel, or against it if `nearness` is negative
  double nearness = 0;        ///< the step's length over the typical range
  /// Of a change in `direction` and of a rotation on the right.
  Eigen::Matrix<double, 6, 6> covariance;
  int inliers = 0;
  double cost = 0;  ///< for comparing fits to the same rays
};

/// Rotation with the parallax taken out. Travel moves each ray straight away from the direction of travel,
/// by an amount that its unknown range sets. So a ray counts in full across that line, and along it only as
/// far as the scene's spread of ranges allows: again in full when the camera has only turned.
class TwoViewFitter {
 public:
  /// Robust to outliers, for a `key_from_now` within a few degrees.
  std::optional<TwoViewFit> fit(const std::vector<RayPair>& pairs, const Eigen::Matrix3d& key_from_now,
                                const DirectionPrior& prior);

 private:
  struct Term {
    Eigen::Vector3d across;  ///< the normal of the plane through the key ray and the direction of travel
    Eigen::Vector3d along;
    Eigen::Vector3d turned;  ///< the present ray in the key's axes
    double sine;             ///< of the angle from the direction of travel
    double across_variance;
    double along_variance;
  };

  void linearise(const std::vector<RayPair>& pairs, const TwoViewFit& fit);

  std::vector<Term> terms_;
  std::vector<double> values_;
};

}  // namespace treadlight
