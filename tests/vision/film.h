#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "host/kernels/backend.h"
#include "tools/sim/renderer.h"

namespace treadlight {

struct CameraPrediction;

/// A drive to render and to measure with a CameraPipeline alone.
struct Film {
  const sim::World* world = nullptr;
  Sensor camera;
  std::optional<Sensor> true_camera;  ///< where the rig's description of it is wrong
  Size size;
  sim::Flaws flaws;
  sim::PoseOfTime pose_at;
  int frames = 12;
  double interval_s = 1.0 / 30;
  std::function<double(int frame)> gain = [](int) { return 1.0; };
  /// What wheels would claim. Without it the pipeline gets no prediction.
  sim::PoseOfTime claimed_pose_at;
};

/// The chained motions against the true pose of the camera at the last frame.
struct Outcome {
  double error_m = 0;
  double yaw_error_rad = 0;
  double path_m = 0;
  double mean_chi_square = 0;  ///< of each motion's error under its own covariance
  int failures = 0;
  int keys = 0;
};

/// 320x240, 0.3 m above the ground, with 0.3 m of it from the top of the picture to the bottom.
Film ground_film(const sim::World& world, double pitch_deg = 90);

/// 480x240, 1.2 m above the ground, looking ahead.
Film forward_film(const sim::World& world, CameraRole role);

/// From the origin at constant forward speed, leftward speed and turn rate.
sim::PoseOfTime steady(double forward_m_s, double left_m_s, double turn_rad_s);

/// What the pipeline is told of the frame at this time.
CameraPrediction predict(const Film& film, double time_s);

Outcome measure(const Film& film, std::unique_ptr<Backend> backend = make_cpu_backend());

const sim::World& gravel();

}  // namespace treadlight
