#include "fusion/wheel_kinematics.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <string>

#include "geometry/rotation.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

/// The rim travel of an omni wheel for a unit of forward, left and turn.
Eigen::Vector3d rim_response(const OmniWheel& wheel) {
  const double along_x = std::cos(wheel.heading_deg * kRadPerDeg);
  const double along_y = std::sin(wheel.heading_deg * kRadPerDeg);
  return {along_x, along_y, wheel.x_m * along_y - wheel.y_m * along_x};
}

}  // namespace

bool is_holonomic(DriveType type) { return type == DriveType::mecanum || type == DriveType::omni; }

double turning_lever_m(const Drive& drive) {
  double lever_m = drive.track_m > 0 ? drive.track_m / 2 : drive.wheelbase_m / 2;
  if (drive.type == DriveType::mecanum) lever_m = (drive.track_m + drive.wheelbase_m) / 2;
  for (const OmniWheel& wheel : drive.wheels) lever_m = std::max(lever_m, std::abs(rim_response(wheel).z()));
  return lever_m > 0 ? lever_m : 0.4;
}

double metres_per_unit(const Drive& drive, const Sensor& wheels) {
  if (wheels.wheels.unit == WheelUnit::m) return 1;
  if (!(drive.wheel_radius_m > 0)) {
    throw Error("sensors." + wheels.name + " does not read in metres; set drive.wheel_radius_m");
  }
  if (wheels.wheels.unit == WheelUnit::rad) return drive.wheel_radius_m;
  if (!(wheels.wheels.ticks_per_turn > 0)) {
    throw Error("sensors." + wheels.name + " reads in ticks; set its ticks_per_turn");
  }
  return 2 * kPi * drive.wheel_radius_m / wheels.wheels.ticks_per_turn;
}

WheelKinematics::WheelKinematics(const Drive& drive) : drive_(drive) {
  if (drive.type == DriveType::mecanum) {
    if (!(drive.track_m > 0 && drive.wheelbase_m > 0)) {
      throw Error("drive: mecanum wheels need the robot's size; set track_m and wheelbase_m");
    }
    const double turn = 0.25 / turning_lever_m(drive);
    shares_ = {{{0.25, -0.25, -turn}, {0.25, 0.25, turn}, {0.25, 0.25, -turn}, {0.25, -0.25, turn}}};
  } else if (drive.type == DriveType::omni) {
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    for (const OmniWheel& wheel : drive.wheels)
      normal += rim_response(wheel) * rim_response(wheel).transpose();
    if (drive.wheels.size() > shares_.size() || !(normal.determinant() > 1e-6 * normal.diagonal().prod())) {
      throw Error(
          "drive.wheels: these wheels cannot tell forward, sideways and turning apart; "
          "give 3 to 8 wheels, each with its place and heading");
    }
    for (std::size_t i = 0; i < drive.wheels.size(); ++i) {
      shares_[i] = to_array(normal.inverse() * rim_response(drive.wheels[i]));
    }
  }
}

void WheelKinematics::require_count(std::size_t count) const {
  std::string wanted = "1, 2 or 4";
  bool fits = count == 1 || count == 2 || count == 4;
  if (is_holonomic(drive_.type)) {
    const std::size_t wheels = drive_.type == DriveType::omni ? drive_.wheels.size() : 4;
    wanted = std::to_string(wheels);
    fits = count == wheels;
  }
  if (!fits) {
    throw Error("a wheel reading has " + std::to_string(count) + " values, but this drive takes " + wanted +
                "; check drive.type and the sensor's columns");
  }
}

BodyTravel WheelKinematics::body_travel(const RimTravel& rims) const {
  if (!is_holonomic(drive_.type)) return axle_travel(rims);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < rims.count; ++i) sum += to_eigen(shares_[i]) * rims.metres[i];
  return {sum.x(), sum.y(), sum.z()};
}

BodyTravel WheelKinematics::axle_travel(const RimTravel& rims) const {
  const bool steered = drive_.type == DriveType::ackermann || drive_.type == DriveType::tricycle;
  double left_m = rims.metres[0];
  double right_m = rims.metres[rims.count > 1 ? 1 : 0];
  if (rims.count == 4) {
    // Steered wheels run on wider circles than the rear axle, which is the body's origin.
    left_m = steered ? rims.metres[2] : (left_m + rims.metres[2]) / 2;
    right_m = steered ? rims.metres[3] : (right_m + rims.metres[3]) / 2;
  }
  const double middle_m = (left_m + right_m) / 2;

  BodyTravel travel;
  travel.forward_m = middle_m;
  if (steered && rims.steering_rad && drive_.wheelbase_m > 0) {
    const double steering_rad = *rims.steering_rad;
    if (drive_.type == DriveType::tricycle && rims.count == 1) {
      travel.forward_m = middle_m * std::cos(steering_rad);
      travel.turn_rad = middle_m * std::sin(steering_rad) / drive_.wheelbase_m;
      return travel;
    }
    // Towards a right angle, the rear axle's travel says less and less about the turn.
    if (std::abs(std::cos(steering_rad)) > 0.2) {
      travel.turn_rad = middle_m * std::tan(steering_rad) / drive_.wheelbase_m;
      return travel;
    }
  }
  if (rims.count > 1 && drive_.track_m > 0) travel.turn_rad = (right_m - left_m) / drive_.track_m;
  return travel;
}

}  // namespace treadlight
