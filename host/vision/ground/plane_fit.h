#pragma once

#include <optional>
#include <vector>

#include "host/vision/ground/plane_motion.h"
#include "host/vision/match.h"

namespace treadlight {

struct PlaneFit {
  PlaneMotion motion;
  Matrix6d covariance;  ///< of the shift in heights, then of a rotation on the right
  double height_ratio_sigma = 0;
  double residual_px = 0;  ///< the median
  /// The ground's relief as a share of the height, from how much more the matches scatter along the shift
  /// than across it. Empty while the shift is too short to tell.
  std::optional<double> roughness;
};

/// Fits all six degrees of freedom and the plane's slope, so that bumps are not taken for travel.
class PlaneFitter {
 public:
  /// Robust to outliers once `start` is within a few pixels. `slope` is what the plane is expected to be.
  std::optional<PlaneFit> fit(const TopView& view, const std::vector<Match>& matches,
                              const PlaneMotion& start, const Eigen::Vector2d& slope, double roughness,
                              int iterations);

 private:
  struct Term {
    Eigen::Vector2d residual_px;
    Eigen::Vector2d parallax_px;  ///< what a rise of the ground by the whole height would add
    Eigen::Matrix2d weight;
    Eigen::Matrix<double, 2, 8> jacobian;
    double chi_square;
  };

  void linearise(const TopView& view, const std::vector<Match>& matches, const PlaneMotion& motion,
                 double roughness);
  std::optional<double> measure_roughness();

  template <class Measure>
  double median_of(const Measure& measure) {
    values_.clear();
    for (const Term& term : terms_) values_.push_back(measure(term));
    return median(values_);
  }

  std::vector<Term> terms_;
  std::vector<double> values_;
};

}  // namespace treadlight
