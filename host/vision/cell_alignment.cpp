#include "host/vision/cell_alignment.h"

#include <Eigen/LU>
#include <cmath>

namespace treadlight {

CellAlignment solve_cell(const AlignmentSums& sums, int pixels) {
  const double per_pixel = 1.0 / pixels;
  const auto moment = [per_pixel](double product, double first, double second) {
    return (product - first * second * per_pixel) * per_pixel;
  };
  const double a_variance = moment(sums.aa, sums.a, sums.a);
  const double b_variance = moment(sums.bb, sums.b, sums.b);
  if (a_variance < 1 || b_variance < 1) return {};
  const double a_sigma = std::sqrt(a_variance);
  const double b_sigma = std::sqrt(b_variance);

  // The sums hold twice the gradient of a + b. This scales it to that of a picture with unit variance.
  const double scale = 1 / (2 * (a_sigma + b_sigma));
  const double xy = moment(sums.xy, sums.x, sums.y);
  Eigen::Matrix2d sharpness;
  sharpness << moment(sums.xx, sums.x, sums.x), xy, xy, moment(sums.yy, sums.y, sums.y);
  sharpness *= scale * scale;
  const Eigen::Vector2d mismatch(
      moment(sums.ax, sums.a, sums.x) / a_sigma - moment(sums.bx, sums.b, sums.x) / b_sigma,
      moment(sums.ay, sums.a, sums.y) / a_sigma - moment(sums.by, sums.b, sums.y) / b_sigma);

  CellAlignment cell;
  cell.score = moment(sums.ab, sums.a, sums.b) / (a_sigma * b_sigma);
  cell.curvature = {static_cast<float>(sharpness(0, 0)), static_cast<float>(sharpness(0, 1)),
                    static_cast<float>(sharpness(1, 1))};
  // A little damping keeps a cell that shows only an edge from sliding along it.
  sharpness.diagonal().array() += 0.01 * sharpness.trace() + 1e-9;
  cell.shift_px = sharpness.inverse() * mismatch * scale;
  return cell;
}

}  // namespace treadlight
