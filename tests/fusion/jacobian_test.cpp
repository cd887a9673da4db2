// Every Jacobian of the filter against central differences, and its algebra against the textbook's.

#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "fusion/attitude_model.h"
#include "fusion/camera_view.h"
#include "fusion/flow_gain.h"
#include "fusion/ground_constraint.h"
#include "fusion/pose_history.h"
#include "fusion/travel_model.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Eigen::Vector3d;

constexpr double kNudge = 1e-6;

Belief nudged(Belief belief, int state, double size) {
  std::vector<double> error(belief.size());
  error[state] = size;
  belief.shift(error);
  return belief;
}

double weight_of(const LinearForm& form, int state) {
  double weight = 0;
  for (const LinearForm::Term& term : form) weight += term.state == state ? term.weight : 0;
  return weight;
}

void expect_right_jacobian(const Belief& belief, const std::function<Evidence(const Belief&)>& model) {
  const Evidence evidence = model(belief);
  for (int state = 0; state < belief.size(); ++state) {
    const Vector6d slope =
        (model(nudged(belief, state, -kNudge)).residual - model(nudged(belief, state, kNudge)).residual) /
        (2 * kNudge);
    for (int row = 0; row < evidence.rows; ++row) {
      EXPECT_NEAR(weight_of(evidence.forms[row], state), slope[row], 1e-4)
          << "row " << row << ", state " << state;
    }
  }
}

/// A tilted, moving robot with an off-centre IMU, one leg and one integral, and no state at zero.
struct Robot {
  static Rig make_rig() {
    Rig rig;
    rig.drive = {DriveType::mecanum, 0.1, 0.5, 0.4, {}};
    rig.site = {Planet::moon, 30};
    rig.sensors.resize(1);
    rig.sensors[0].mount.xyz_m = {0.2, -0.1, 0.3};
    return rig;
  }

  Robot() {
    std::vector<double> values(belief.size());
    for (int i = 0; i < belief.size(); ++i) values[i] = 0.02 * std::sin(i + 1);
    belief.shift(values);
    belief.set(motion.spin().states(), Vector3d(2e-6, -1e-6, 1e-6));
    belief.set(motion.velocity(), Vector3d(1.2, -0.4, 0.1));
    belief.set(motion.rate(), Vector3d(0.2, -0.3, 0.9));
    belief.set(leg, Vector3d(0.3, 0.1, -0.05));
    belief.rotation(leg) = rotation_from_rpy({0.1, -0.05, 0.4});
    belief.rotation(motion.pose()) = rotation_from_rpy({0.2, -0.3, 2});
  }

  Rig rig = make_rig();
  Belief belief;
  Calibration calibration{{}};
  MotionModel motion{rig, belief, calibration};
  int leg = motion.add_leg(belief);
  int integral = motion.add_integral(belief, (Vector6d() << 0.6, 0.8, 0.1, 0.2, -0.1, 0.3).finished());
};

std::vector<double> difference(const Belief& from, const Belief& to, const std::vector<int>& poses) {
  std::vector<double> change(from.size());
  for (int i = 0; i < from.size(); ++i) change[i] = to.value(i) - from.value(i);
  for (const int pose : poses) {
    const Vector3d turn = vector_from_rotation(to.rotation(pose) * from.rotation(pose).transpose());
    for (int axis = 0; axis < 3; ++axis) change[pose + 3 + axis] = turn[axis];
  }
  return change;
}

class Propagation : public ::testing::TestWithParam<std::pair<bool, bool>> {};

// With all of the uncertainty in one state, the new covariance is that column of the Jacobian, squared.
TEST_P(Propagation, CovarianceFollowsTheMotion) {
  Robot robot;
  ImuMeasurement imu;
  if (GetParam().first) imu.rate_rad_s = Vector3d(0.3, -0.2, 1.1);
  if (GetParam().second) imu.force_m_s2 = Vector3d(1.5, -2, 9.5);
  robot.motion.add(robot.belief, 0, 0, imu);
  robot.motion.advance(robot.belief, 1);
  robot.motion.settle(robot.belief);
  const auto moved = [&](Belief belief) {
    MotionModel motion = robot.motion;
    motion.advance(belief, 20'000'000);
    motion.settle(belief);
    return belief;
  };

  constexpr double kSigma = 1e6;
  const int size = robot.belief.size();
  for (int state = 0; state < size; ++state) {
    const std::vector<double> change =
        difference(moved(nudged(robot.belief, state, -kNudge)), moved(nudged(robot.belief, state, kNudge)),
                   {robot.motion.pose(), robot.leg});
    Belief unsure = robot.belief;
    for (int i = 0; i < size; ++i) unsure.forget(i, i == state ? kSigma : 0);
    unsure = moved(unsure);
    const double own = change[state] / (2 * kNudge);
    for (int row = 0; row < size; ++row) {
      const double expected = own * change[row] / (2 * kNudge);
      EXPECT_NEAR(unsure.covariance(row, state) / squared(kSigma), expected, 2e-5 + 0.01 * std::abs(expected))
          << "row " << row << ", state " << state;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(GyroAndAccelerometer, Propagation,
                         ::testing::Values(std::pair(true, true), std::pair(true, false),
                                           std::pair(false, true), std::pair(false, false)));

TEST(Jacobian, OfTheCameraStep) {
  Robot robot;
  Belief& belief = robot.belief;
  CameraStates camera{
      {0.35, 0.05, 0.3}, belief.add_vector(1), belief.add(0.02, 1), belief.add(0.01, 1), belief.add(-0.5, 1)};
  belief.set(camera.mount, Vector3d(0.01, -0.015, 0.008));
  CameraSpan span;
  span.leg = robot.leg;
  span.key = {(Vector6d() << 0.8, 0.1, 0.05, 0.1, -0.2, 0.5).finished(), 0.005};
  span.now = {(Vector6d() << 1.3, -0.2, 0, -0.3, 0.1, 0.9).finished(), 0.012};
  span.scale_sigma = 0.02;
  CameraStep measured;
  for (int round = 0; round < 3; ++round) {
    const Vector6d residual = camera_evidence(belief, camera, span, measured).residual;
    measured.translation_m -= residual.head<3>();
    measured.earlier_from_later *= rotation_from_vector(-residual.tail<3>());
  }
  expect_right_jacobian(belief,
                        [&](const Belief& at) { return camera_evidence(at, camera, span, measured); });
}

TEST(Jacobian, KeyNoiseReachesTheCameraStepUnchanged) {
  Robot robot;
  Belief& belief = robot.belief;
  CameraStates camera{{0.35, 0.05, 0.3}, belief.add_vector(0)};
  belief.set(camera.mount, Vector3d(0.01, -0.015, 0.008));
  const Vector6d variances = (Vector6d() << 1, 2, 3, 4, 5, 6).finished();
  blur_leg(belief, camera, robot.leg, variances.asDiagonal());
  const Evidence evidence = camera_evidence(belief, camera, {robot.leg, {}, {}}, {});
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 6; ++j) {
      EXPECT_NEAR(belief.covariance(evidence.forms[i], evidence.forms[j]), i == j ? variances[i] : 0, 1e-9);
    }
  }
}

TEST(Jacobian, OfGravityAndOfLevelGround) {
  const Robot robot;
  const ImuSignal::Average force{{0.5, -1, 9.7}, Vector3d::Ones()};
  expect_right_jacobian(robot.belief, [&](const Belief& at) {
    return robot.motion.imus()[0].gravity_evidence(at, robot.motion.pose(), 3.71, force);
  });
  expect_right_jacobian(robot.belief,
                        [&](const Belief& at) { return level_evidence(at, robot.motion.pose(), 0.1); });
}

TEST(Jacobian, OfWhatWheelsClaim) {
  Robot robot;
  Sensor sensor;
  sensor.type = SensorType::wheels;
  const TravelModel wheels(robot.rig.drive, sensor, robot.belief, robot.motion, robot.calibration);
  robot.belief.shift(std::vector<double>(robot.belief.size(), 0.03));
  expect_right_jacobian(robot.belief, [&](const Belief& at) {
    Evidence evidence;
    for (; evidence.rows < 3; ++evidence.rows) {
      const Claim claim = wheels.claim(at, evidence.rows, {0.3, -0.2, 0.1});
      evidence.forms[evidence.rows] = claim.by_calibration;
      evidence.residual[evidence.rows] = -claim.travel_m;
    }
    return evidence;
  });
}

TEST(Jacobian, OfWhatAChipClaimsAtEachQuality) {
  Robot robot;
  const FlowGain gain(Sensor{}, robot.belief, robot.calibration);
  std::vector<double> errors(robot.belief.size());
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = 0.1 * std::cos(i);
  robot.belief.shift(errors);
  for (const double quality : {1.2, 0.8, 0.5, 0.35, 0.1}) {
    expect_right_jacobian(robot.belief, [&](const Belief& at) {
      const Eigen::Vector2d read_m(0.3, -0.2);
      const Eigen::Vector2d expected_m(gain.correct(at, 0, quality, read_m, read_m).travel_m,
                                       gain.correct(at, 1, quality, read_m, read_m).travel_m);
      Evidence evidence;
      for (; evidence.rows < 2; ++evidence.rows) {
        const FlowGain::Corrected claim = gain.correct(at, evidence.rows, quality, read_m, expected_m);
        for (const LinearForm& part : {claim.by_base, claim.by_levels, claim.by_yaw})
          evidence.forms[evidence.rows].add(part);
        evidence.residual[evidence.rows] = -claim.travel_m;
      }
      return evidence;
    });
  }
}

TEST(Jacobian, OfTheVelocityOfAChipsSpot) {
  Robot robot;
  robot.motion.add(robot.belief, 0, 0, {Vector3d(0.3, -0.2, 1.1), Vector3d(1.5, -2, 9.5)});
  robot.motion.advance(robot.belief, 1);
  const Vector3d spot_m(0.3, 0.2, -0.4);
  expect_right_jacobian(robot.belief, [&](const Belief& at) {
    const Vector6d twist = robot.motion.twist(at);
    Evidence evidence;
    evidence.residual.head<3>() = -twist.head<3>() - twist.tail<3>().cross(spot_m);
    for (; evidence.rows < 2; ++evidence.rows)
      evidence.forms[evidence.rows] =
          robot.motion.twist_form(travel_along(Vector3d::Unit(evidence.rows), spot_m));
    return evidence;
  });
}

TEST(Jacobian, OfAnOutsideAttitudeAndOfThePlanetsSpin) {
  Robot robot;
  const AttitudeModel ins(Sensor{}, robot.belief);
  const int pose = robot.motion.pose();
  const AttitudeMeasurement measured{robot.belief.rotation(pose)};
  expect_right_jacobian(robot.belief, [&](const Belief& at) { return ins.evidence(at, pose, measured); });
  expect_right_jacobian(robot.belief, [&](const Belief& at) {
    return robot.motion.imus()[0].spin_evidence(at, pose, robot.motion.spin(),
                                                {Vector3d::Zero(), Vector3d::Ones()});
  });
}

TEST(Jacobian, AClosedHeadingErrorSwingsTheLaterPath) {
  Belief belief;
  const int pose = belief.add_pose();
  PoseHistory history(belief, pose, false);
  belief.forget(pose + 5, 0.01);
  history.close(belief);
  belief.set(pose, Vector3d(30, 0, 0));
  history.close(belief);
  belief.set(pose, Vector3d(30, 40, 0));
  const Matrix6d covariance = history.covariance(belief);
  EXPECT_NEAR(covariance(0, 0), squared(0.4), 1e-12);
  EXPECT_NEAR(covariance(1, 1), squared(0.3), 1e-12);
  EXPECT_NEAR(covariance(0, 1), -0.4 * 0.3, 1e-12);
  EXPECT_NEAR(covariance(1, 5), 0.3 * 0.01, 1e-12);
}

/// Two states of variance 4 and 1, whose sum is measured as 6 with variance 1.
Belief after_measuring_the_sum(bool hold_second) {
  Belief belief;
  Evidence sum;
  sum.rows = 1;
  sum.forms[0].add(belief.add(0, 2), 1);
  sum.forms[0].add(belief.add(0, 1), 1);
  sum.residual[0] = 6;
  sum.noise(0, 0) = 1;
  belief.hold(1, hold_second);
  belief.update(sum);
  return belief;
}

TEST(Belief, SharesAResidualByVariance) {
  const Belief belief = after_measuring_the_sum(false);
  EXPECT_NEAR(belief.value(0), 4, 1e-12);
  EXPECT_NEAR(belief.value(1), 1, 1e-12);
  EXPECT_NEAR(belief.variance(0), 4.0 / 3, 1e-12);
  EXPECT_NEAR(belief.variance(1), 5.0 / 6, 1e-12);
  EXPECT_NEAR(belief.covariance(0, 1), -2.0 / 3, 1e-12);
}

TEST(Belief, AHeldStateKeepsItsValueAndStillCounts) {
  const Belief belief = after_measuring_the_sum(true);
  EXPECT_NEAR(belief.value(0), 4, 1e-12);
  EXPECT_EQ(belief.value(1), 0);
  EXPECT_EQ(belief.variance(1), 1);
  EXPECT_NEAR(belief.covariance(0, 1), -2.0 / 3, 1e-12);
}

TEST(Belief, LooseningGivesWhatAWiderPriorWouldHave) {
  Belief belief = after_measuring_the_sum(false);
  belief.loosen(1, 1, 7, Belief::kUnbounded);
  EXPECT_NEAR(belief.value(0), 6 * 4.0 / 12, 1e-12);
  EXPECT_NEAR(belief.value(1), 6 * 7.0 / 12, 1e-12);
  EXPECT_NEAR(belief.variance(0), 4 - 16.0 / 12, 1e-12);
}

}  // namespace
}  // namespace treadlight
