#include "tools/sim/paper_scenarios.h"

#include <cmath>

#include "tools/sim/stock_sensors.h"

namespace treadlight::sim {
namespace {

constexpr double kRadPerDeg = M_PI / 180;

/// While it tips the nose up by this angle.
Manoeuvre tipping(Manoeuvre manoeuvre, double up_deg) {
  manoeuvre.pitch_rad_s = -up_deg * kRadPerDeg / manoeuvre.duration_s;
  return manoeuvre;
}

/// While the suspension raises the body by this much.
Manoeuvre raising(Manoeuvre manoeuvre, double up_m) {
  manoeuvre.lift_m_s = up_m / manoeuvre.duration_s;
  return manoeuvre;
}

/// A bend to the left, of which the wheels claim `overstated` times as much.
Manoeuvre slipping_bend(double duration_s, double speed_m_s, double left_deg, double overstated) {
  const double turn_rad_s = left_deg * kRadPerDeg / duration_s;
  return {duration_s, speed_m_s, overstated * turn_rad_s, 1, 0, (1 - overstated) * turn_rad_s};
}

}  // namespace

Scenario lunar_rover() {
  Scenario made;
  made.name = "lunar-rover";
  made.description = "a rover's 700 m field trial on sand; four flow chips, tactical IMU, range, wheels";
  made.site = {Planet::earth, 47};
  made.start_heading_deg = 60;
  made.drive = {DriveType::skid, 0.33, 1.4, 1.2, {}};
  made.track_factor = 1.25;
  made.rocking_rad = 0.008;
  made.manoeuvres = {
      {180.0},       // finds its level and north
      {200.0, 0.5},  // firm ground
      slipping_bend(30, 0.4, 70, 1.15),
      raising({120.0, 0.5}, 0.12),        // the body rises, to clear rocks
      tipping({12.0, 0.5, 0, 0.9}, 8),    // onto a dune
      {90.0, 0.5, 0.004, 0.75, -0.006},   // up across it
      tipping({24.0, 0.5, 0, 0.9}, -14),  // over the crest
      {70.0, 0.5, 0.004, 1.05},           // and down
      tipping({12.0, 0.5}, 6),
      raising({30.0}, -0.22),  // halts, and lowers the body
      {180.0, 0.5},
      slipping_bend(16, 0, 90, 1.3),  // turns on the spot
      {150.0, 0.5},
      {20.0, 0.5, 0.01, 0.2},  // digs in
      slipping_bend(40, 0.4, -45, 1.15),
      raising({160.0, 0.5}, 0.1),
      {30.0},
      slipping_bend(35, 0.4, 100, 1.2),
      {295.0, 0.5},
      {15.0},
  };
  for (Manoeuvre& manoeuvre : made.manoeuvres) manoeuvre.blend_s = 4;

  made.sensors = {stock_imu(50), stock_encoders(10),
                  stock_sensor("height", SensorType::range, 10, {{0.4, 0.05, 0.4}, {}})};
  made.sensors[0].imu_errors = kTacticalImu;
  made.sensors[0].described.imu.grade = ImuGrade::tactical;
  for (const int focus_cm : {25, 35, 50, 70}) {
    SimulatedSensor chip =
        stock_sensor("flow_" + std::to_string(focus_cm), SensorType::flow, 10, {{0.4, 0, 0.4}, {}});
    chip.described.flow.counts_per_rad = 16 * focus_cm;
    chip.described.flow.height_from = "height";
    chip.described.flow.group = "unit";
    chip.described.flow.focus_m = focus_cm / 100.0;
    chip.mount_error_deg = {0, 0, 1.5};
    chip.chip = {focus_cm / 100.0, {0.25, -0.8}, {{0, 1, 1.03}, {520, 0.7, 0.98}, {1080, 0.9, 1.02}}};
    made.sensors.push_back(chip);
  }
  // From the owner's trials, which are right to about 1 %.
  FlowSettings& unit = made.sensors[3].described.flow;
  unit.height_scale = {{"day", {0.74, 0.8, -0.7}}, {"night", {0.8, 0.8, -0.7}}};
  unit.lighting = "night";
  return made;
}

Scenario mecanum_hall() {
  Scenario made;
  made.name = "mecanum-hall";
  made.description = "a mecanum base goes 4.8 m sideways, from concrete onto turf; tilted camera, wheels";
  made.drive = {DriveType::mecanum, 0.11, 0.55, 0.5, {}};
  made.learnt["sensors.wheels.straying_angle_deg"] = {43.03, 0.5};  // on the tiles of the corridor
  made.rocking_rad = 0.001;
  made.scenery.contrast = 0.08;
  made.scenery.second_floor = {2.4, 0.3};
  // A floor with a straying angle alpha gives tan(alpha) of the sideways travel that the rollers should.
  const auto across = [](double straying_deg, double swerve_rad_s) {
    constexpr double kStrafeMS = 0.16;
    const double traction = std::tan(straying_deg * kRadPerDeg);
    return Manoeuvre{2.4 / (traction * kStrafeMS), 0, 0, traction, 0, swerve_rad_s, kStrafeMS};
  };
  made.manoeuvres = {{1.0}, across(42.6, 0.0003), across(41.7, -0.001), {1.0}};
  made.sensors = {stock_camera("floor", {{0.4, 0, 0.45}, {0, 45, 0}}, 300, 320, 240), stock_encoders()};
  made.sensors[0].rate_hz = 10;
  made.sensors[0].mount_error_deg = {0.1, 0.2, -0.1};
  return made;
}

Scenario forest_loop() {
  Scenario made;
  made.name = "forest-loop";
  made.description = "a 200 m loop among trees, with slipping turns and a kerb; 160x120 camera, IMU, wheels";
  made.drive = {DriveType::differential, 0.16, 0.62, 0, {}};
  made.rocking_rad = 0.008;
  made.scenery.grain_m = 0.008;
  made.scenery.skyline_m = 200;
  made.scenery.clutter = {200, 0.6, 9, 2, 25};
  made.manoeuvres = {{2.0}};
  // Each half turns the robot round, so the two close the loop. The ground differs from bend to bend.
  for (const bool homeward : {false, true}) {
    const double wet = homeward ? 0.15 : 0;
    made.manoeuvres.insert(made.manoeuvres.end(), {{24.0, 1.2},
                                                   slipping_bend(3, 0.8, -30, 1.1),
                                                   {12.0, 1.2},
                                                   slipping_bend(4, 0.6, 100, 1.3 + wet),
                                                   {20.0, 1.2, 0, 0.98},
                                                   slipping_bend(3, 0, 60, 1.45 - wet),
                                                   {10.0, 1.2}});
    if (homeward) {
      // It runs against a kerb, spins its wheels, backs off and gets over it at the second try.
      made.manoeuvres.insert(made.manoeuvres.end(), {{3.0, 0.8, 0, 0}, {1.0}, {2.0, -0.5}, {1.0, 1.0}});
    }
    made.manoeuvres.insert(made.manoeuvres.end(), {slipping_bend(3, 0.8, 50, 1.2), {11.5, 1.2}});
  }
  made.manoeuvres.push_back({2.0});

  SimulatedSensor front = stock_camera("front", {{0.3, 0.1, 0.9}, {0, 8, 15}}, 115, 160, 120);
  front.rate_hz = 6;
  front.described.camera.roles = {CameraRole::horizon};
  front.mount_error_deg = {0.2, 0.2, -0.3};
  front.exposure = {{50, 0.6}, {70, 0}, {71, 1}, {130, 1.3}};
  made.sensors = {front, stock_imu(100), stock_encoders(20)};
  return made;
}

Scenario rubble() {
  constexpr double kSpeedMS = 0.2;
  const auto driving = [](double duration_s, double traction) {
    return Manoeuvre{duration_s, kSpeedMS, 0, traction};
  };
  Scenario made;
  made.name = "rubble";
  made.description =
      "a tracked robot without encoders crosses a ramp and a pallet; side camera, IMU, commands";
  made.drive = {DriveType::tracked, 0, 0, 0, {}, kSpeedMS};
  made.rocking_rad = 0.012;
  made.scenery.grain_m = 0.003;
  made.scenery.clutter = {60, 0.9, 1.8, 0.8, 4};
  made.manoeuvres = {
      {2.0},
      driving(5, 1),
      tipping(driving(2, 0.95), 15),  // the ramp
      driving(6, 0.88),
      tipping(driving(2, 0.95), -15),
      driving(2.5, 1),
      tipping(driving(2, 1), -15),
      driving(5, 1.05),
      tipping(driving(2, 1), 15),
      driving(4, 1),
      slipping_bend(3.5, 0, 90, 1.3),
      driving(3, 1),
      driving(2.5, 0),     // the tracks spin against the pallet
      {3.0, -kSpeedMS},    // it backs off
      tipping({1.2}, 12),  // tries its flippers
      tipping({1.2}, -12),
      driving(3, 1),
      tipping(driving(2, 0.7), 20),  // and climbs it
      tipping(driving(2, 0.85), -20),
      driving(3, 0.97),
      tipping(driving(1.5, 1.05), -20),
      tipping(driving(1.5, 1), 20),
      driving(2, 1),
      {2.0},
  };
  SimulatedSensor side = stock_camera("side", {{0, 0.15, 0.35}, {0, 0, 90}}, 300, 320, 240);
  side.rate_hz = 8;
  side.described.camera.roles = {CameraRole::side};
  side.mount_error_deg = {0.5, -0.5, 1};
  made.sensors = {side, stock_imu(100), stock_sensor("command", SensorType::command, 10)};
  return made;
}

}  // namespace treadlight::sim
