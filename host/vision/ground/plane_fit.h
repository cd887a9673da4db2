#pragma once

#include <optional>
#include <vector>

#include "host/vision/ground/plane_motion.h"
#include "host/vision/match.h"

namespace treadlight {

/// What earlier frames have shown.
struct PlanePrior {
  Eigen::Vector2d slope = Eigen::Vector2d::Zero();
  Eigen::Vector2d slope_sigma = Eigen::Vector2d::Constant(0.02);
  double bend = 0;
  double bend_sigma = 0.05;
  double roughness = 0;
};

struct PlaneFit {
  PlaneMotion motion;
  Matrix6d covariance;  ///< of the shift in heights, then of a rotation on the right
  double height_ratio_sigma = 0;
  double bend_sigma = 0;
  Eigen::Vector2d now_slope_sigma = Eigen::Vector2d::Zero();  ///< of the plane as the present frame sees it
  double residual_px = 0;                                     ///< the median
  /// The ground's relief as a share of the height, from how much more the matches scatter along the shift
  /// than across it. Empty while the shift is too short to tell.
  std::optional<double> roughness;
};

/// Fits all six degrees of freedom and the plane's slope, so that bumps are not taken for travel.
/// It fits the lens's bend too: left out, a k1 that is off by 0.05 reads as a tilt and a fifth more travel.
class PlaneFitter {
 public:
  /// Robust to outliers once `start` is within a few pixels.
  std::optional<PlaneFit> fit(const TopView& view, const std::vector<Match>& matches,
                              const PlaneMotion& start, const PlanePrior& prior, int iterations);

 private:
  struct Term {
    Eigen::Vector2d residual_px;
    Eigen::Vector2d parallax_px;  ///< what a rise of the ground by the whole height would add
    Eigen::Matrix2d weight;
    Eigen::Matrix<double, 2, 9> jacobian;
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
