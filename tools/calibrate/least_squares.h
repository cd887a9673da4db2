#pragma once

#include <cstddef>
#include <vector>

#include "treadlight/odometer.h"

namespace treadlight::calibrate {

using Row = std::vector<double>;
using Square = std::vector<Row>;

/// Of a symmetric matrix that is positive definite but for rows of zeros, which stay zero.
Square inverse(Square matrix);
Row times(const Square& matrix, const Row& vector);
double dot(const Row& a, const Row& b);

/// Linear least squares, row by row. Rows are weighted so that their noise is 1.
class NormalEquations {
 public:
  explicit NormalEquations(std::size_t unknowns) : information_(unknowns, Row(unknowns)), pull_(unknowns) {}

  void add(const Row& slopes, double target);

  std::vector<LearntValue> solve() const;
  Square covariance() const { return inverse(information_); }

 private:
  Square information_;
  Row pull_;
};

/// The value that `share` of them are below; zero if there are none.
double quantile(Row values, double share);

}  // namespace treadlight::calibrate
