#pragma once

#include <vector>

#include "tools/sim/body_pose.h"

namespace treadlight::sim {

/// One stretch of driving: what the wheels do, and what the ground makes of it.
struct Manoeuvre {
  double duration_s = 0;
  double speed_m_s = 0;     ///< as the wheels would have it with perfect grip
  double turn_rad_s = 0;    ///< likewise
  double traction = 1;      ///< the share of the wheels' motion that moves the body; 0 is a stall
  double slide_m_s = 0;     ///< to the left, unseen by the wheels
  double swerve_rad_s = 0;  ///< likewise unseen
  double strafe_m_s = 0;    ///< to the left, driven by mecanum wheels
  double pitch_rad_s = 0;   ///< tips the nose down, and the line of travel with it
  double lift_m_s = 0;      ///< the suspension raises the body
  double blend_s = 0;       ///< how long it takes to set in; zero for a brisk robot's time
};

/// Forward, leftward and anticlockwise: distances, or their rates.
struct Travel {
  double forward_m = 0;
  double left_m = 0;
  double turn_rad = 0;
};

/// The true motion, from rest at the origin. Each manoeuvre blends smoothly out of the one before.
class Motion {
 public:
  /// `rocking_rad` is the amplitude with which the body rolls and pitches as it travels.
  Motion(const std::vector<Manoeuvre>& manoeuvres, double rocking_rad);

  double duration_s() const;
  /// Poses are exact at multiples of this, which is 1 ms but for a long motion, and straight in between.
  double step_s() const { return step_s_; }

  /// Times outside the motion give its first or last value.
  BodyPose pose_at(double time_s) const;

  /// The ground under the body: its pose without rocking and lift.
  BodyPose footing_at(double time_s) const;

  /// Places along the way, about 0.2 m apart.
  std::vector<Vector3> route_m() const;

  /// The speed that the robot is told to drive at.
  double command_m_s(double time_s) const;

  /// What the wheels have rolled off since the start.
  Travel rolled_at(double time_s) const;

  /// How much of that, forwards, has not moved the body.
  double spun_m(double time_s) const;

  /// How fast the tyres slip over the ground.
  double slip_m_s(double time_s) const;

 private:
  struct Knot {
    double x_m = 0;
    double y_m = 0;
    double z_m = 0;
    double pitch_rad = 0;
    double yaw_rad = 0;
    double lift_m = 0;
    double path_m = 0;
    double slip_m_s = 0;
    double spun_m = 0;
    Travel rolled;
  };

  template <typename Field>
  double interpolate(double time_s, Field field) const;

  std::vector<Manoeuvre> manoeuvres_;
  double rocking_rad_;
  double step_s_;
  std::vector<Knot> knots_;
};

}  // namespace treadlight::sim
