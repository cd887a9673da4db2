#include "tools/calibrate/least_squares.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace treadlight::calibrate {

Square inverse(Square matrix) {
  // The unknowns differ by many powers of ten, so each is scaled to an information of 1.
  const auto size = static_cast<Eigen::Index>(matrix.size());
  Row scales(matrix.size());
  for (Eigen::Index i = 0; i < size; ++i) scales[i] = matrix[i][i] > 0 ? 1 / std::sqrt(matrix[i][i]) : 0;
  Eigen::MatrixXd scaled(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j < size; ++j)
      scaled(i, j) = i == j ? 1 + 1e-12 : matrix[i][j] * scales[i] * scales[j];
  }
  const Eigen::LDLT<Eigen::MatrixXd> factors(scaled);
  for (Eigen::Index i = 0; i < size; ++i) {
    Eigen::VectorXd column = Eigen::VectorXd::Zero(size);
    column[i] = 1;
    factors.solveInPlace(column);
    for (Eigen::Index j = 0; j < size; ++j) matrix[i][j] = column[j] * scales[i] * scales[j];
  }
  return matrix;
}

double dot(const Row& a, const Row& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

Row times(const Square& matrix, const Row& vector) {
  Row product;
  product.reserve(matrix.size());
  for (const Row& row : matrix) product.push_back(dot(row, vector));
  return product;
}

void NormalEquations::add(const Row& slopes, double target) {
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (slopes[i] == 0) continue;
    pull_[i] += slopes[i] * target;
    for (std::size_t j = 0; j < slopes.size(); ++j) information_[i][j] += slopes[i] * slopes[j];
  }
}

std::vector<LearntValue> NormalEquations::solve() const {
  const Square spread = covariance();
  std::vector<LearntValue> solution;
  solution.reserve(spread.size());
  for (std::size_t i = 0; i < spread.size(); ++i)
    solution.push_back({dot(spread[i], pull_), std::sqrt(std::max(spread[i][i], 0.0))});
  return solution;
}

double quantile(Row values, double share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace treadlight::calibrate
