#include "host/vision/ground/plane_fit.h"

#include <Eigen/Cholesky>
#include <cmath>

#include "geometry/rotation.h"

namespace treadlight {
namespace {

// The unknowns are the shift (0-2), the rotation (3-5), the slope (6-7) and the bend (8).
using Vector9d = Eigen::Matrix<double, 9, 1>;
using Matrix9d = Eigen::Matrix<double, 9, 9>;

constexpr double kMedianChiSquare2 = 1.386;
constexpr double kSigmaPerMedianSize = 1.483;
constexpr double kOutlierChiSquare = 8;

// What a ground robot does between two frames. These matter only where few matches, or a thin strip of
// them, leave a tilt and a shift hard to tell apart.
constexpr double kTiltSigmaRad = 0.02;
constexpr double kHeaveSigma = 0.03;

void add_priors(const PlaneMotion& motion, const PlanePrior& prior, Matrix9d& normal, Vector9d& gradient) {
  const auto hold = [&](int index, double excess, double sigma) {
    normal(index, index) += 1 / (sigma * sigma);
    gradient(index) -= excess / (sigma * sigma);
  };
  const Eigen::Vector3d up = motion.normal().normalized();
  const Eigen::Vector3d tilt_rad = (motion.key_from_now.transpose() * up).cross(up);
  hold(8, motion.bend - prior.bend, prior.bend_sigma);
  hold(2, motion.height_ratio() - 1, kHeaveSigma);
  for (int axis = 0; axis < 2; ++axis) {
    hold(3 + axis, tilt_rad(axis), kTiltSigmaRad);
    hold(6 + axis, motion.slope(axis) - prior.slope(axis), prior.slope_sigma(axis));
  }
}

/// What is left of the lens model's error, or ground that is gently curved, looks like a tilt about the
/// matched spot in proportion to the shift. No residual shows it, so it is added to the covariance outright.
Matrix6d unseen_tilt_covariance(const PlaneMotion& motion, const Eigen::Vector3d& spot) {
  constexpr double kTiltPerShift = 0.01;
  Eigen::Matrix<double, 6, 3> effect;
  effect << -cross_matrix(motion.shift_heights - spot), motion.key_from_now.transpose();
  const double sigma_rad = kTiltPerShift * motion.shift_heights.norm();

  return sigma_rad * sigma_rad * effect.leftCols<2>() * effect.leftCols<2>().transpose();
}

}  // namespace

void PlaneFitter::linearise(const TopView& view, const std::vector<Match>& matches, const PlaneMotion& motion,
                            double roughness) {
  const Eigen::Matrix3d now_from_key = motion.key_from_now.transpose();
  const Eigen::Matrix3d ray_map = motion.now_from_key_ray();
  const Eigen::Vector3d shift = now_from_key * motion.shift_heights;
  terms_.resize(matches.size());
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const Eigen::Vector2d key_bend_px = view.bend_px(matches[i].key_px);
    const Eigen::Vector2d now_bend_px = view.bend_px(matches[i].now_px);
    const Eigen::Vector3d key_ray = view.ray(matches[i].key_px + motion.bend * key_bend_px);
    const Eigen::Vector3d now_ray = ray_map * key_ray;
    const Eigen::Vector3d projected = view.pixel_from_ray * now_ray;
    const Eigen::Vector2d pixel = projected.hnormalized();
    const Eigen::Matrix<double, 2, 3> px_per_ray =
        (view.pixel_from_ray.topRows<2>() - pixel * view.pixel_from_ray.row(2)) / projected.z();
    Term& term = terms_[i];
    term.residual_px = matches[i].now_px + motion.bend * now_bend_px - pixel;
    term.parallax_px = px_per_ray * shift;
    term.jacobian.leftCols<3>() = px_per_ray * now_from_key * motion.normal().dot(key_ray);
    term.jacobian.middleCols<3>(3) = px_per_ray * cross_matrix(now_ray);
    term.jacobian.col(8) =
        px_per_ray * (ray_map * (view.ray_from_pixel.leftCols<2>() * key_bend_px)) - now_bend_px;
    term.jacobian.middleCols<2>(6) = term.parallax_px * key_ray.head<2>().transpose();
    const Eigen::Vector2d relief_px = roughness * term.parallax_px;
    term.weight = (matches[i].covariance_px2 + relief_px * relief_px.transpose()).inverse();
    term.chi_square = term.residual_px.dot(term.weight * term.residual_px);
  }
}

std::optional<double> PlaneFitter::measure_roughness() {
  constexpr double kLeastShiftPx = 10;
  const double shift_px = median_of([](const Term& term) { return term.parallax_px.norm(); });
  if (shift_px < kLeastShiftPx) return std::nullopt;
  const double along_px = median_of(
      [](const Term& term) { return std::abs(term.residual_px.dot(term.parallax_px.normalized())); });
  const double across_px = median_of(
      [](const Term& term) { return std::abs(term.residual_px.dot(term.parallax_px.unitOrthogonal())); });
  // Blur and grain scatter more one way than the other too, though not by much.
  const double excess_px2 = along_px * along_px - 4 * across_px * across_px;
  return kSigmaPerMedianSize * std::sqrt(std::max(excess_px2, 0.0)) / shift_px;
}

std::optional<PlaneFit> PlaneFitter::fit(const TopView& view, const std::vector<Match>& matches,
                                         const PlaneMotion& start, const PlanePrior& prior, int iterations) {
  PlaneFit fit;
  fit.motion = start;
  // Neighbouring matches err alike: a little on flat ground, and on lumps so much that a picture holds
  // only about ten independent ones.
  constexpr double kLumpsInView = 10;
  const double relief_px = prior.roughness * fit.motion.shift_heights.norm() * view.px_per_height;
  const double relief_share = relief_px * relief_px / (relief_px * relief_px + 0.1 * 0.1);
  const double inflation = 3 + relief_share * static_cast<double>(matches.size()) / kLumpsInView;

  Eigen::LLT<Matrix9d> solver;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    linearise(view, matches, fit.motion, prior.roughness);
    const double spread =
        std::max(median_of([](const Term& term) { return term.chi_square; }) / kMedianChiSquare2, 0.25);
    Matrix9d normal = Matrix9d::Zero();
    Vector9d gradient = Vector9d::Zero();
    for (const Term& term : terms_) {
      const Eigen::Matrix<double, 9, 2> weighted =
          term.jacobian.transpose() *
          (term.weight / (inflation * (spread + term.chi_square / kOutlierChiSquare)));
      normal.noalias() += weighted.lazyProduct(term.jacobian);
      gradient.noalias() += weighted * term.residual_px;
    }
    add_priors(fit.motion, prior, normal, gradient);
    solver.compute(normal);
    const Vector9d step = solver.solve(gradient);
    if (solver.info() != Eigen::Success || !step.allFinite()) return std::nullopt;
    fit.motion.shift_heights += step.head<3>();
    fit.motion.key_from_now *= rotation_from_vector(step.segment<3>(3));
    fit.motion.slope += step.segment<2>(6);
    fit.motion.bend += step(8);
    for (Term& term : terms_) term.residual_px -= term.jacobian * step;
  }
  fit.residual_px = median_of([](const Term& term) { return term.residual_px.norm(); });
  fit.roughness = measure_roughness();

  Matrix9d covariance;
  for (int i = 0; i < 9; ++i) covariance.col(i) = solver.solve(Vector9d::Unit(i).eval());

  Eigen::Vector2d spot_px = Eigen::Vector2d::Zero();
  for (const Match& match : matches) spot_px += match.key_px / static_cast<double>(matches.size());
  fit.covariance = covariance.topLeftCorner<6, 6>() + unseen_tilt_covariance(fit.motion, view.ray(spot_px));
  Vector9d ratio_gradient;
  ratio_gradient << fit.motion.normal(), 0, 0, 0, fit.motion.shift_heights.head<2>(), 0;
  fit.bend_sigma = std::sqrt(covariance(8, 8));
  fit.height_ratio_sigma = std::sqrt(ratio_gradient.dot(covariance * ratio_gradient));
  fit.now_slope_sigma << std::sqrt(covariance(6, 6) - 2 * covariance(6, 4) + covariance(4, 4)),
      std::sqrt(covariance(7, 7) + 2 * covariance(7, 3) + covariance(3, 3));
  return fit;
}

}  // namespace treadlight
