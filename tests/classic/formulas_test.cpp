// The papers' formulas, against closed forms and random trials.

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <complex>

#include "fusion/classic/classic_estimator.h"
#include "fusion/classic/floor_fusion.h"
#include "fusion/classic/reckoning.h"
#include "fusion/classic/tally.h"
#include "fusion/classic/tilt_filter.h"
#include "geometry/rotation.h"
#include "tools/sim/random.h"

namespace treadlight {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr std::int64_t kMs = 1'000'000;

/// Each entry's error, in units of the two standard deviations that it joins.
template <class Matrix>
double worst_mismatch(const Matrix& found, const Matrix& wanted) {
  const auto sigma = wanted.diagonal().cwiseSqrt().eval();
  return (found - wanted).cwiseQuotient(sigma * sigma.transpose()).cwiseAbs().maxCoeff();
}

TEST(Reckoning, CovarianceOnAStraightGrowsAsEquationSevenHoweverTheTimeIsCut) {
  constexpr double kSpeed = 0.7;
  constexpr double kTime = 50;
  constexpr double kSpeedNoise = 0.02 * 0.02;
  constexpr double kRateNoise = 0.001 * 0.001;
  const Vector3d start(0.01, 0.04, 1e-4);
  for (const int steps : {1, 7, 5000}) {
    Reckoning reckoning;
    reckoning.append(Vector3d::Zero(), start.asDiagonal(), 0);
    const double dt = kTime / steps;
    for (int i = 0; i < steps; ++i)
      reckoning.advance(
          {{kSpeed * dt, 0, 0}, {0, 0, 0}, {kSpeedNoise * dt, 0, 0}, {0, kRateNoise * dt, kRateNoise * dt}});
    const Matrix6d& p = reckoning.covariance();
    const double across = kSpeed * kSpeed * kTime * kTime * kTime * kRateNoise / 3;
    const double crossed = kSpeed * kTime * kTime * kRateNoise / 2;
    EXPECT_NEAR(p(0, 0), start.x() + kTime * kSpeedNoise, 1e-10);
    EXPECT_NEAR(p(1, 1), start.y() + kSpeed * kSpeed * kTime * kTime * start.z() + across, 1e-10);
    EXPECT_NEAR(p(1, 5), kSpeed * kTime * start.z() + crossed, 1e-10);
    EXPECT_NEAR(p(5, 5), start.z() + kTime * kRateNoise, 1e-12);
    EXPECT_EQ(p(0, 1), 0);
    // The same holds for height and pitch, where a nose that is too low ends too low.
    EXPECT_NEAR(p(2, 2), across, 1e-10);
    EXPECT_NEAR(p(2, 4), -crossed, 1e-10);
  }
}

TEST(Reckoning, CovarianceOnAClimbingBendIsThatOfNoisyRuns) {
  constexpr int kRuns = 3000;
  const Reckoning::Step step{{0.2, 0, 0}, {0, -0.01, 0.04}, {1e-4, 1e-5, 1e-5}, {1e-5, 2e-5, 4e-5}};
  Reckoning exact;
  for (int i = 0; i < 40; ++i) exact.advance(step);
  sim::Random random(1, 0);
  Matrix6d scatter = Matrix6d::Zero();
  for (int run = 0; run < kRuns; ++run) {
    Reckoning noisy;
    for (int i = 0; i < 40; ++i) {
      Reckoning::Step drawn = step;
      for (int axis = 0; axis < 3; ++axis) {
        drawn.travel_m[axis] += random.normal(std::sqrt(step.travel_variance[axis]));
        drawn.turn_rad[axis] += random.normal(std::sqrt(step.turn_variance[axis]));
      }
      noisy.advance(drawn);
    }
    Eigen::Matrix<double, 6, 1> error;
    error << noisy.position_m() - exact.position_m(),
        vector_from_rotation(noisy.odom_from_body() * exact.odom_from_body().transpose());
    scatter += error * error.transpose() / kRuns;
  }
  EXPECT_LT(worst_mismatch(scatter, exact.covariance()), 0.1);
}

TEST(Reckoning, HalfALoopUpwardsEndsUpsideDownAtTwiceTheRadius) {
  Reckoning reckoning;
  for (int i = 0; i < 1000; ++i) reckoning.advance({{2 * kPi / 1000, 0, 0}, {0, -kPi / 1000, 0}});
  EXPECT_LT((reckoning.position_m() - Vector3d(0, 0, 4)).norm(), 1e-4);
  EXPECT_NEAR(reckoning.odom_from_body()(2, 2), -1, 1e-9);
}

TEST(FloorFusion, CovarianceOfACurvedStrafeIsThatOfNoisyRuns) {
  constexpr int kRuns = 3000;
  const Portion step{{0.02, 0.1, 0.05}, {1e-5, 2e-4, 1e-4}, {1, 1, 1}};
  PlanarPose exact;
  for (int i = 0; i < 20; ++i) exact.advance(step);
  sim::Random random(2, 0);
  Matrix3d scatter = Matrix3d::Zero();
  for (int run = 0; run < kRuns; ++run) {
    PlanarPose noisy;
    for (int i = 0; i < 20; ++i) {
      Portion drawn = step;
      for (int axis = 0; axis < 3; ++axis) drawn.sum[axis] += random.normal(std::sqrt(step.variance[axis]));
      noisy.advance(drawn);
    }
    scatter += (noisy.pose - exact.pose) * (noisy.pose - exact.pose).transpose() / kRuns;
  }
  EXPECT_LT(worst_mismatch(scatter, exact.covariance), 0.1);
}

TEST(FloorFusion, WeighsBothPosesByTheirInformationWithHeadingsOnOneBranch) {
  PlanarPose wheels{{1, 2, 3.1}};
  PlanarPose floor{{1.2, 1.7, -3.1}};
  wheels.covariance << 0.01, 0.004, 0.001, 0.004, 0.09, 0.002, 0.001, 0.002, 0.003;
  floor.covariance << 0.04, -0.01, 0, -0.01, 0.02, 0.001, 0, 0.001, 0.006;
  const Matrix3d covariance = (wheels.covariance.inverse() + floor.covariance.inverse()).inverse();
  const Vector3d pose = covariance * (wheels.covariance.inverse() * wheels.pose +
                                      floor.covariance.inverse() * (floor.pose + Vector3d(0, 0, 2 * kPi)));
  EXPECT_LT((fused(wheels, floor).pose - pose).norm(), 1e-9);
  EXPECT_LT(worst_mismatch(fused(wheels, floor).covariance, covariance), 1e-9);
}

TEST(FloorFusion, IsDueAfterASecondAndGainsNothingFromABlindCamera) {
  const Portion wheels{{0.01, 0, 0}, {1e-6, 0, 0}, {1, 1, 1}};
  FloorLeg leg;
  for (int i = 0; i < 100; ++i) {
    EXPECT_FALSE(leg.is_due());
    leg.advance(wheels, {}, {}, {}, 0.01);
  }
  EXPECT_TRUE(leg.is_due());
  EXPECT_NEAR(leg.result().pose.x(), 1, 1e-12);
  EXPECT_NEAR(leg.result().covariance(0, 0), 1e-4, 1e-12);
}

/// The estimated roll over a sinusoidal one that only the gyro, or only the accelerometer, reports.
std::complex<double> roll_response(double frequency_hz, bool by_gyro) {
  constexpr double kStepS = 0.01;
  constexpr double kRollRad = 0.01;
  constexpr int kSteps = 10000;  // whole periods, after as many to settle
  const double rad_per_step = 2 * kPi * frequency_hz * kStepS;
  const auto roll_rad = [&](int step) { return kRollRad * std::cos(rad_per_step * step); };
  TiltFilter filter;
  std::complex<double> sum;
  for (int i = 1; i <= 2 * kSteps; ++i) {
    if (by_gyro) filter.turn({roll_rad(i) - roll_rad(i - 1), 0, 0});
    filter.feel({0, by_gyro ? 0 : 1.62 * roll_rad(i), 1.62}, kStepS, false);
    if (i > kSteps) sum += filter.up().y() / filter.up().z() * std::polar(1.0, -rad_per_step * i);
  }
  return sum * 2.0 / (kSteps * kRollRad);
}

TEST(TiltFilter, TheAccelerometerPassesAButterworthAndTheGyroItsComplement) {
  for (const double frequency_hz : {0.01, 0.05, 0.5}) {
    const std::complex<double> low = roll_response(frequency_hz, false);
    EXPECT_NEAR(std::abs(low) * std::sqrt(1 + std::pow(frequency_hz / 0.05, 4)), 1, 0.01) << frequency_hz;
    EXPECT_NEAR(std::abs(low + roll_response(frequency_hz, true) - 1.0), 0, 0.002) << frequency_hz;
  }
}

/// Four seconds at 1 m/s and 0.3 rad/s, on wheels that claim 0.5 rad/s. `seen_rad` is the horizon's turn in
/// each tenth of a second. Gives x, y and heading.
Vector3d hybrid_pose(const std::vector<std::optional<double>>& seen_rad, bool with_gyro = false) {
  Rig rig;
  rig.drive = {DriveType::differential, 0.1, 0.5, 0, {}};
  rig.sensors.resize(3);
  rig.sensors[0].type = SensorType::wheels;
  rig.sensors[1].type = SensorType::camera;
  rig.sensors[1].camera.roles = {CameraRole::horizon};
  const auto estimator = make_classic_estimator(rig, {});
  State state;
  for (std::size_t frame = 0; frame <= seen_rad.size(); ++frame) {
    const std::int64_t time_ns = frame * 100 * kMs;
    FrameMeasurement picture;
    picture.roles[0].is_key = true;
    if (const auto turn_rad = frame > 0 ? seen_rad[frame - 1] : std::nullopt) {
      CameraMotion& motion = picture.roles[0].motion.emplace();
      motion.step.earlier_from_later = rotation_from_vector({0, 0, *turn_rad});
      motion.information.bottomRightCorner<3, 3>() = 1e7 * Matrix3d::Identity();
    }
    if (with_gyro) estimator->add({2, time_ns, ImuMeasurement{Vector3d(0, 0, 0.31), std::nullopt}});
    estimator->add(
        {0, time_ns, TravelMeasurement{frame > 0 ? BodyTravel{0.1, std::nullopt, 0.05} : BodyTravel{}}});
    estimator->add({1, time_ns, picture});
    state = estimator->state(time_ns);
  }
  return {state.position_m[0], state.position_m[1],
          2 * std::atan2(state.odom_from_body.z, state.odom_from_body.w)};
}

TEST(HybridPose, TheWheelsStepIsLaidHalfwayThroughTheTurnThatTheCameraSaw) {
  Vector3d wanted = Vector3d::Zero();
  for (int i = 0; i < 40; ++i)
    wanted += Vector3d(0.1 * std::cos(wanted.z() + 0.015), 0.1 * std::sin(wanted.z() + 0.015), 0.03);
  EXPECT_LT((hybrid_pose(std::vector<std::optional<double>>(40, 0.03)) - wanted).norm(), 0.001);
}

TEST(HybridPose, FramesWithoutAVoteTakeTheWheelsTurn) {
  std::vector<std::optional<double>> seen_rad(40, 0.03);
  seen_rad[10] = seen_rad[11] = seen_rad[20] = std::nullopt;
  EXPECT_NEAR(hybrid_pose(seen_rad).z(), 37 * 0.03 + 3 * 0.05, 1e-3);
}

TEST(HybridPose, AGyroStandsInOnlyWhereTheCameraIsFarFromIt) {
  std::vector<std::optional<double>> seen_rad(40, 0.03);
  std::fill_n(seen_rad.begin() + 10, 10, 0);
  EXPECT_NEAR(hybrid_pose(seen_rad, true).z(), 30 * 0.03 + 10 * 0.031, 1e-3);
}

TEST(Tally, SharesReadingsOutOverTimeAndLeavesGapsOpen) {
  Tally tally;
  tally.add(0, {});
  tally.add(100 * kMs, {{1, 0, 0}, {0.1, 0, 0}, {1, 0, 0}});
  tally.add(200 * kMs, {});
  tally.add(300 * kMs, {{3, 0, 0}, {0.1, 0, 0}, {1, 0, 0}});
  const Portion middle = tally.over({50 * kMs, 250 * kMs});
  EXPECT_NEAR(middle.sum.x(), 2, 1e-12);
  EXPECT_NEAR(middle.share.x(), 0.5, 1e-12);
  EXPECT_NEAR(middle.or_else({{10, 7, 0}, {0, 0, 0}, {1, 1, 1}}).sum.sum(), 2 + 5 + 7, 1e-12);
  EXPECT_NEAR(tally.over({300 * kMs, 350 * kMs}).sum.x(), 1.5, 1e-12);
  EXPECT_EQ(tally.over({1000 * kMs, 1100 * kMs}).share.x(), 0);
}

TEST(Tally, OutlastsTheLongestWaitAtEightKilohertz) {
  Tally tally;
  for (std::int64_t i = 0; i <= 80'000; ++i) tally.add(i * kMs / 8, {{1, 0, 0}, {0, 0, 0}, {1, 0, 0}});
  EXPECT_NEAR(tally.over({6500 * kMs, 6600 * kMs}).sum.x(), 800, 1e-6);
}

}  // namespace
}  // namespace treadlight
