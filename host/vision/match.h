#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <vector>

#include "host/kernels/kernel_types.h"

namespace treadlight {

/// One place seen in the key frame and in the present one, in the pixels of a front end's own projection.
struct Match {
  Eigen::Vector2d key_px;
  Eigen::Vector2d now_px;
  Eigen::Matrix2d covariance_px2;
};

/// How well a correlation peak fixes a position: its curvature against the share of the two windows that
/// does not agree. Along an edge the result is large, never infinite.
inline Eigen::Matrix2d peak_covariance_px2(const Tensor& curvature, double score, int window_pixels) {
  // Resampling and lens blur tie neighbouring pixels' noise together.
  constexpr double kPixelsPerSample = 4;
  constexpr double kInterpolationPx = 0.02;
  Eigen::Matrix2d sharpness;
  sharpness << std::max(curvature.xx, 0.0F), curvature.xy, curvature.xy, std::max(curvature.yy, 0.0F);
  if (sharpness.determinant() < 0) sharpness(0, 1) = sharpness(1, 0) = 0;
  sharpness.diagonal().array() += 1e-4;
  const double noise_share = 2 * std::max(1 - score, 0.0) / std::max(score * score, 0.01);
  return sharpness.inverse() * (noise_share * kPixelsPerSample / window_pixels) +
         Eigen::Matrix2d::Identity() * (kInterpolationPx * kInterpolationPx);
}

inline Eigen::Vector2d to_eigen(Point point) { return {point.x, point.y}; }

inline Point to_point(const Eigen::Vector2d& pixel) {
  return {static_cast<float>(pixel.x()), static_cast<float>(pixel.y())};
}

inline Eigen::Vector2d centre_of(const Rect& area) {
  return {area.x + (area.width - 1) / 2.0, area.y + (area.height - 1) / 2.0};
}

inline Rect grown(const Rect& area, int x_px, int y_px) {
  return {area.x - x_px, area.y - y_px, area.width + 2 * x_px, area.height + 2 * y_px};
}

/// Reorders `values`. Zero if there are none.
inline double median(std::vector<double>& values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace treadlight
