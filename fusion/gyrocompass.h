#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <optional>

#include "treadlight/odometer.h"

namespace treadlight {

/// Finds north from the planet's spin, while the robot halts. The robot may sway, and even turn on the spot.
///
/// The gyro keeps track of the axes that the body had when the halt began, which are fixed against the stars.
/// In those axes gravity sweeps a cone towards the east. Its integral, in which sway cancels, is aligned with
/// the integral that the latitude predicts. A gyro too coarse to feel the spin leaves a misfit, and no north.
class Gyrocompass {
 public:
  struct North {
    double start_heading_rad = 0;  ///< of the odometry frame's x, clockwise from north
    double sigma_rad = 0;
  };

  /// Without a latitude it finds nothing, and the planet is taken to stand still.
  explicit Gyrocompass(const Site& site);

  /// A halt begins, at this attitude and with this doubt about its heading.
  void restart(const Eigen::Matrix3d& odom_from_body, double heading_sigma_rad);
  /// The IMU's means over the next interval of the halt, in body axes, with nothing taken out.
  void add(const Eigen::Vector3d& rate_rad_s, const Eigen::Vector3d& force_m_s2, double interval_s);

  /// The best that any halt has given.
  const std::optional<North>& north() const { return north_; }
  /// What a perfect gyro reads at rest, in the odometry frame. Until north is known, its upward part alone.
  Eigen::Vector3d spin_in_odom_rad_s() const;
  /// Adds "start_heading_deg", if it is known.
  void report(Learnt& learnt) const;

 private:
  /// Integrals of the upward force since the halt began.
  struct Point {
    Eigen::Vector3d felt_m_s = Eigen::Vector3d::Zero();  ///< in the odometry frame's axes of that moment
    Eigen::Vector3d due_s = Eigen::Vector3d::Zero();  ///< per unit of gravity; north, west and up, likewise
    double time_s = 0;

    void add(const Point& other, double weight);
  };

  void keep_block();
  std::optional<North> align() const;

  Eigen::Vector3d spin_rad_s_ = Eigen::Vector3d::Zero();  ///< about north, west and up
  std::optional<North> north_;
  double least_sigma_rad_;

  Eigen::Matrix3d frozen_from_body_ = Eigen::Matrix3d::Identity();
  double heading_sigma_rad_ = 0;
  Point now_;
  Point block_;  ///< the integral of `now_` over `block_s_`
  double block_s_ = 0;
  double spacing_s_ = 1;
  std::array<Point, 64> points_;  ///< means over blocks, which double in length when these run out
  std::size_t count_ = 0;
};

}  // namespace treadlight
