#include "tools/sim/scenario.h"

#include "text/words.h"
#include "tools/sim/paper_scenarios.h"
#include "tools/sim/stock_sensors.h"
#include "treadlight/error.h"

namespace treadlight::sim {
namespace {

SimulatedSensor downward_camera() {
  return stock_camera("down", {{0.3, 0, 0.28}, {0, 90, 0}}, 260, 320, 240);
}

Scenario rover() {
  Scenario made;
  made.name = "rover";
  made.description = "a skid-steer rover spins its wheels and slides; downward camera, IMU, wheels";
  made.drive = {DriveType::skid, 0.09, 0.44, 0, {}};
  made.track_factor = 1.06;
  made.manoeuvres = {
      {1.0},                    // parked
      {2.0, 0.7},               // firm ground
      {3.0, 0.7, 0, 0.15},      // digs in
      {1.5, 0.7},               // gets out
      {1.5, 0.7, 0, 0.6},       // loose sand
      {1.3, 0.7},               // firm again
      {2.2, 0.6, 0.714},        // first corner
      {2.5, 0.55, 0, 1, 0.35},  // across a slope, sliding down it
      {0.8, 0.6},               // level ground
      {2.2, 0.6, 0.714},        // second corner
      {3.9, 0.7},               // the way back
      {2.2, 0.6, 0.714},        // third corner
      {1.5, 0.6},               // towards the start
      {1.2},                    // parked
  };
  made.sensors = {downward_camera(), stock_imu(), stock_encoders()};
  made.sensors[0].mount_error_deg = {0.2, 0, 0};
  return made;
}

Scenario road() {
  Scenario made;
  made.name = "road";
  made.description = "a yard truck skids through a bend; forward camera for horizon and road, wheels";
  made.drive = {DriveType::ackermann, 0.3, 1.2, 2.0, {}};
  made.track_factor = 1.08;
  made.rocking_rad = 0.001;
  made.scenery.grain_m = 0.004;
  made.manoeuvres = {
      {0.5},          {2.5, 4, 0, 0.75},                                            // pulls away on gravel
      {2.5, 4},       {4.0, 4, 0.3},     {2.0, 4}, {2.5, 4, -0.35, 1, 0.25, 0.15},  // the front washes out
      {3.0, 4, -0.2}, {2.0, 4},          {2.5},
  };
  made.sensors = {stock_camera("front", {{1.6, 0, 1.4}, {0, 4, 0}}, 420, 640, 280), stock_encoders()};
  made.sensors[0].rate_hz = 10;
  made.sensors[0].described.camera.roles = {CameraRole::horizon, CameraRole::ground};
  made.sensors[0].mount_error_deg = {0.1, 0.2, -0.2};
  return made;
}

Scenario harsh() {
  Scenario made = rover();
  made.name = "harsh";
  made.description = "the rover on faint, lumpy ground, with two cameras and all that goes wrong with them";
  made.rocking_rad = 0.006;
  made.scenery.contrast = 0.1;
  made.scenery.lump_m = 0.002;

  SimulatedSensor& down = made.sensors[0];
  down.described.camera.readout_s = 0.02;
  down.described.camera.height_from = "height";
  down.latency_s = 0.015;
  down.mount_error_deg = {1, 0.3, 0};
  down.flaws.exposure_s = 0.003;
  down.flaws.shadow = 0.55;
  down.flaws.glare = 0.8;
  down.flaws.dust_specks = 25;
  down.flaws.chassis = 0.14;
  down.exposure = {{3, 1.5}, {5, 0.6}, {9, 1}, {16, 0}, {17, 1.3}, {22, 0.8}};

  SimulatedSensor front = stock_camera("front", {{0.3, 0, 0.5}, {}}, 260, 320, 200);
  front.rate_hz = 10;
  front.described.camera.roles = {CameraRole::horizon};
  front.flaws.dust_specks = 8;
  front.flaws.passer_by = 0.4;
  front.exposure = {{8, 0.7}, {12, 0}, {13, 1.1}};
  made.sensors.push_back(front);
  made.sensors.push_back(stock_sensor("height", SensorType::range, 30, {{0.3, 0.03, 0.25}, {}}));
  return made;
}

Scenario mecanum() {
  Scenario made;
  made.name = "mecanum";
  made.description = "a mecanum base strafes over slippery, identical tiles; tilted camera, wheels";
  made.drive = {DriveType::mecanum, 0.075, 0.46, 0.38, {}};
  made.scenery.contrast = 0.06;
  made.scenery.tile_m = 0.2;
  made.manoeuvres = {
      {1.0},
      {4.0, 0.5},
      {4.0, 0, 0, 0.8, 0, 0.03, 0.45},  // the rollers slip when it strafes
      {2.5, 0, 0.63},
      {3.0, 0.35, 0, 1, 0, 0, 0.35},
      {2.0, 0.5, 0, 0.1},  // pushes against a pallet
      {3.0, 0.4, 0.6},
      {1.0},
  };
  made.sensors = {stock_camera("tilted", {{0.25, 0, 0.4}, {0, 55, 0}}, 280, 320, 240), stock_encoders()};
  return made;
}

}  // namespace

std::vector<Scenario> built_in_scenarios() {
  return {rover(), road(), harsh(), mecanum(), lunar_rover(), mecanum_hall(), forest_loop(), rubble()};
}

Scenario scenario_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Scenario& scenario : built_in_scenarios()) {
    if (scenario.name == name) return scenario;
    names.push_back(scenario.name);
  }
  throw Error("there is no scenario " + in_quotes(name) + "; use " + listed(names));
}

Rig described_rig(const Scenario& scenario) {
  Rig rig;
  rig.drive = scenario.drive;
  rig.site = scenario.site;
  rig.learnt = scenario.learnt;
  for (const SimulatedSensor& simulated : scenario.sensors) rig.sensors.push_back(simulated.described);
  return rig;
}

}  // namespace treadlight::sim
