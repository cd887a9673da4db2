#include "fusion/mouse/quadratic_fit.h"

#include <algorithm>
#include <cmath>

namespace treadlight {

void QuadraticFit::add(double x, double y, double weight) {
  if (x_powers_[0] == 0) origin_ = x;
  y_squares_ += weight * y * y;
  double term = weight;
  for (std::size_t power = 0; power < x_powers_.size(); ++power) {
    x_powers_[power] += term;
    if (power < y_moments_.size()) y_moments_[power] += term * y;
    term *= x - origin_;
  }
}

// In orthogonal polynomials each degree is fitted by itself, and can be left out if the points do not show
// it.
QuadraticFit::Solution QuadraticFit::solve_about_origin(double least_spread) const {
  const auto x = [this](std::size_t power) { return x_powers_[power] / weight(); };
  const auto y = [this](std::size_t power) { return y_moments_[power] / weight(); };
  Solution fit{{y(0), 0, 0}, y_squares_ / weight() - y(0) * y(0)};

  const double spread2 = x(2) - x(1) * x(1);
  const double least2 = least_spread * least_spread;
  if (!(spread2 > least2 + 1e-12 * x(2))) return fit;
  const double slope = (y(1) - x(1) * y(0)) / spread2;
  fit.terms = {y(0) - slope * x(1), slope, 0};
  fit.left_over -= slope * slope * spread2;

  // What a line leaves of x^2 is x^2 - lean x - lift.
  const double lean = (x(3) - x(1) * x(2)) / spread2;
  const double lift = x(2) - lean * x(1);
  const double bend2 = x(4) - lean * x(3) - lift * x(2);
  if (!(bend2 > 4 * least2 * spread2 + 1e-10 * x(4))) return fit;
  const double curve = (y(2) - lean * y(1) - lift * y(0)) / bend2;
  fit.terms = {fit.terms[0] - curve * lift, slope - curve * lean, curve};
  fit.left_over -= curve * curve * bend2;
  return fit;
}

Vector3 QuadraticFit::solve(double least_spread) const {
  const Vector3 c = solve_about_origin(least_spread).terms;
  return {quadratic(c, -origin_), c[1] - 2 * c[2] * origin_, c[2]};
}

double QuadraticFit::misfit(double least_spread) const {
  return std::sqrt(std::max(0.0, solve_about_origin(least_spread).left_over));
}

}  // namespace treadlight
