#include "fusion/camera_gate.h"

#include <algorithm>
#include <cmath>

#include "fusion/camera_view.h"

namespace treadlight {
namespace {

constexpr double kSurprisingChiSquared = 14;
constexpr double kAbsurdChiSquared = 25;

struct Part {
  int first;
  int count;
  bool decides;  ///< uneven ground tilts the view of a camera that is right about the rest
};

constexpr std::array<Part, 3> kParts{{{0, 3, true}, {3, 2, false}, {5, 1, true}}};

/// How wrong the filter's twist may be without its knowing. Wheels get no vote against a camera.
Vector6d twist_doubt(const Circumstances& now, double unchecked_s) {
  const double speed_m_s = now.velocity_m_s.norm();
  const double rate_rad_s = now.rate_rad_s.norm();
  const double linear_m_s =
      now.inertial() ? 0.015 + 0.03 * unchecked_s + 0.04 * speed_m_s : 0.3 + 0.3 * speed_m_s;
  const double angular_rad_s = now.gyro ? 0.003 + 0.01 * rate_rad_s : 0.3 + 0.5 * rate_rad_s;
  Vector6d doubt;
  doubt << Eigen::Vector3d::Constant(linear_m_s), Eigen::Vector3d::Constant(angular_rad_s);
  return doubt;
}

}  // namespace

Agreement weigh(const Belief& belief, Evidence& evidence, const Circumstances& now, double span_s,
                double unchecked_s) {
  Matrix6d spread = Matrix6d::Zero();
  for (const Part& part : kParts) {
    for (int i = part.first; i < part.first + part.count; ++i) {
      for (int j = part.first; j <= i; ++j) {
        spread(i, j) = spread(j, i) =
            evidence.noise(i, j) + belief.covariance(evidence.forms[i], evidence.forms[j]);
      }
    }
  }
  if (evidence.residual.dot(inverse_of(spread) * evidence.residual) < kSurprisingChiSquared)
    return Agreement::good;

  spread.diagonal() += (twist_doubt(now, unchecked_s) * span_s).cwiseAbs2();
  const Vector6d shares = (inverse_of(spread) * evidence.residual).cwiseProduct(evidence.residual);

  for (const Part& part : kParts) {
    double chi_squared = 0;
    for (int i = part.first; i < part.first + part.count; ++i) chi_squared += shares[i];
    if (part.decides && !(chi_squared < kAbsurdChiSquared)) return Agreement::none;
    if (part.decides || chi_squared < kSurprisingChiSquared) continue;
    // The part's pull falls with the square of its surprise.
    const double widening = std::min(squared(chi_squared / kSurprisingChiSquared) - 1, 1e6);
    for (int i = part.first; i < part.first + part.count; ++i) {
      for (int j = part.first; j < part.first + part.count; ++j)
        evidence.noise(i, j) += widening * spread(i, j);
    }
  }
  return Agreement::strained;
}

}  // namespace treadlight
