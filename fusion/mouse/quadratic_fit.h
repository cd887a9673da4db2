#pragma once

#include <array>

#include "treadlight/vectors.h"

namespace treadlight {

/// c[0] + c[1] x + c[2] x^2.
inline double quadratic(const Vector3& c, double x) { return c[0] + (c[1] + c[2] * x) * x; }

/// Weighted least squares for a quadratic over any number of points, in constant memory.
class QuadraticFit {
 public:
  void add(double x, double y, double weight = 1);

  double weight() const { return x_powers_[0]; }
  double mean_x() const { return origin_ + x_powers_[1] / x_powers_[0]; }

  /// The terms, as `quadratic` takes them; there must be a point. Points that are all within about
  /// `least_spread` of one x give a constant, and those near two give a line.
  Vector3 solve(double least_spread) const;
  /// The root mean square of what `solve` leaves.
  double misfit(double least_spread) const;

 private:
  struct Solution {
    Vector3 terms;  ///< in x less origin_
    double left_over;
  };

  Solution solve_about_origin(double least_spread) const;

  double origin_ = 0;  ///< the first x, so that the powers stay small
  std::array<double, 5> x_powers_{};
  std::array<double, 3> y_moments_{};
  double y_squares_ = 0;
};

}  // namespace treadlight
