#include "host/vision/forward/two_view_fit.h"

#include <Eigen/Cholesky>
#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/front_end.h"

namespace treadlight {
namespace {

// The unknowns are the direction's sideways and upward change (0-1), the nearness (2) and the rotation (3-5).
using Vector6d = Eigen::Matrix<double, 6, 1>;

constexpr int kIterations = 12;
constexpr int kHeldIterations = 5;
// Steps of a fifth of their own sigma end the fit. Holding the direction only has to lead near the answer.
constexpr double kSettledChiSquare = 0.04;
constexpr double kNearChiSquare = 1;
constexpr double kMedianChiSquare1 = 0.455;
constexpr double kOutlierChiSquare = 4;
constexpr double kInlierChiSquare = 9;

/// A Cauchy-weighted residual that falls by `slope` . step.
EIGEN_ALWAYS_INLINE void add_residual(double residual, double variance, const Vector6d& slope,
                                      Matrix6d& normal, Vector6d& gradient) {
  const Vector6d weighted = slope / (variance + residual * residual / kOutlierChiSquare);
  // Only the lower triangle is read.
  normal.leftCols<2>().noalias() += weighted * slope.head<2>().transpose();
  normal.block<4, 2>(2, 2).noalias() += weighted.tail<4>() * slope.segment<2>(2).transpose();
  normal.block<2, 2>(4, 4).noalias() += weighted.tail<2>() * slope.tail<2>().transpose();
  gradient += weighted * residual;
}

}  // namespace

void TwoViewFitter::linearise(const std::vector<RayPair>& pairs, const TwoViewFit& fit) {
  terms_.clear();
  for (const RayPair& pair : pairs) {
    Term term;
    term.across = fit.direction.cross(pair.key);
    // Right ahead every line leads away from the direction of travel, and any one will do.
    const double sine = term.across.norm();
    term.sine = std::max(sine, 0.02);
    term.across = sine > 1e-9 ? Eigen::Vector3d(term.across * (1 / sine)) : pair.key.unitOrthogonal();
    term.along = term.across.cross(pair.key);
    term.turned = fit.key_from_now * pair.now;
    const auto variance = [&](const Eigen::Vector3d& axis) {
      const Eigen::Vector3d now_axis = fit.key_from_now.transpose() * axis;
      return now_axis.dot(pair.covariance_rad2 * now_axis) + 1e-12;
    };
    term.across_variance = variance(term.across);
    term.along_variance = variance(term.along);
    terms_.push_back(term);
  }
}

std::optional<TwoViewFit> TwoViewFitter::fit(const std::vector<RayPair>& pairs,
                                             const Eigen::Matrix3d& key_from_now,
                                             const DirectionPrior& prior) {
  TwoViewFit fit;
  fit.key_from_now = key_from_now;
  fit.direction = prior.direction;
  Matrix6d normal;
  Eigen::Matrix<double, 3, 2> tangents;
  double spread = 1;
  const auto median_of = [this](const auto& measure) {
    values_.clear();
    for (const Term& term : terms_) values_.push_back(measure(term));
    return median(values_);
  };
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    linearise(pairs, fit);
    tangents.col(0) = Eigen::Vector3d::UnitZ().cross(fit.direction).normalized();
    tangents.col(1) = fit.direction.cross(tangents.col(0).eval());
    spread = std::max(median_of([](const Term& term) {
                        return std::pow(term.across.dot(term.turned), 2) / term.across_variance;
                      }) / kMedianChiSquare1,
                      0.5);
    // Ranges go by side of the street, not at random, so their scatter counts several times over.
    const double nearness_sigma = 6 * median_of([&fit](const Term& term) {
                                    return std::abs(term.along.dot(term.turned) / term.sine - fit.nearness);
                                  });

    normal.setZero();
    Vector6d gradient = Vector6d::Zero();
    const Eigen::Matrix3d now_from_key = fit.key_from_now.transpose();
    for (const Term& term : terms_) {
      const double parallax = term.along.dot(term.turned);
      Vector6d slope;

      slope << -parallax / term.sine * tangents.transpose() * term.across, 0,
          now_from_key * term.across.cross(term.turned);
      add_residual(term.across.dot(term.turned), spread * term.across_variance, slope, normal, gradient);
      slope << 0, 0, term.sine, now_from_key * term.along.cross(term.turned);
      add_residual(parallax - fit.nearness * term.sine,
                   spread * term.along_variance + std::pow(nearness_sigma * term.sine, 2), slope, normal,
                   gradient);
    }
    const Eigen::Vector2d firmness(std::pow(prior.sideways_sigma_rad, -2),
                                   std::pow(prior.upward_sigma_rad, -2));
    // A wall has a second, false solution. Holding the direction at first leads to the true one.
    normal.diagonal().head<2>() += firmness * (iteration < kHeldIterations ? 1e6 : 1);
    normal.diagonal().tail<4>().array() += 1;
    gradient.head<2>() += firmness.cwiseProduct(tangents.transpose() * prior.direction);

    const Vector6d step = normal.llt().solve(gradient);
    if (!step.allFinite()) return std::nullopt;
    fit.direction = (fit.direction + tangents * step.head<2>()).normalized();
    fit.nearness += step(2);
    fit.key_from_now *= rotation_from_vector(step.tail<3>());
    if (iteration >= kHeldIterations && step.dot(gradient) < kSettledChiSquare) break;
    if (iteration < kHeldIterations && step.dot(gradient) < kNearChiSquare) iteration = kHeldIterations - 1;
  }

  for (const Term& term : terms_) {
    const double chi_square = std::pow(term.across.dot(term.turned), 2) / term.across_variance;
    fit.inliers += chi_square < kInlierChiSquare * spread ? 1 : 0;
    fit.cost += std::log1p(chi_square / kOutlierChiSquare);
  }
  Matrix6d spatial = Matrix6d::Identity();
  spatial.topLeftCorner<3, 3>() << tangents, Eigen::Vector3d::Zero();
  fit.covariance = spatial * information_from(normal) * spatial.transpose();
  return fit;
}

}  // namespace treadlight
