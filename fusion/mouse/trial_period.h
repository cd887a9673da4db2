#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <optional>

#include "fusion/measurement.h"
#include "fusion/nanoseconds.h"

namespace treadlight {

/// What a chip read over the true travel, at one height.
struct ScaleTrial {
  double height_m = 0;
  double scale = 0;
};

/// Compares a flow chip with the wheels over 3 s at a time, and keeps the periods in which the wheels can
/// be trusted (Dille, Grocholsky and Singh, section 2.3).
class TrialPeriod {
 public:
  explicit TrialPeriod(DriveType drive) : rims_compare_(drive != DriveType::omni) {}

  /// Of one wheels or `odometry` sensor. `true_over_nominal` is its own scale, where that is known.
  void add_wheels(std::int64_t time_ns, const TravelMeasurement& wheels, double true_over_nominal);
  /// `turn_rad` is the body's over the measurement's interval. Gives a trial when a trusted period ends.
  std::optional<ScaleTrial> add_flow(std::int64_t time_ns, const FlowMeasurement& flow,
                                     const Eigen::Vector3d& turn_rad);
  /// Something else speaks against the present period.
  void distrust() { sums_.distrusted = true; }

 private:
  /// One second of the period.
  struct Part {
    double wheels_m = 0;
    double wheels_s = 0;
    Eigen::Vector2d flow_m = Eigen::Vector2d::Zero();
    double flow_s = 0;
    double turn_rad = 0;

    double scale() const { return flow_m.norm() / flow_s * wheels_s / std::abs(wheels_m); }
  };

  struct Sums {
    std::array<Part, 3> parts;
    RimTravel rims;
    double resolution_m = 0;
    double height_m_s = 0;  ///< integrals over the flow's time
    double quality_s = 0;
    bool distrusted = false;
  };

  Part& part_at(std::int64_t time_ns);
  bool wheels_agree() const;
  std::optional<ScaleTrial> judge() const;

  bool rims_compare_;
  std::int64_t start_ns_ = kNeverNs;
  std::int64_t wheels_ns_ = kNeverNs;
  Sums sums_;
};

}  // namespace treadlight
