#pragma once

#include <vector>

#include "tools/sim/body_pose.h"
#include "tools/sim/flaws.h"
#include "tools/sim/world.h"
#include "treadlight/image.h"
#include "treadlight/rig.h"

namespace treadlight::sim {

/// Takes antialiased pictures of a world, which must outlive it, through any lens and from any mount.
/// The same arguments give the same bytes.
class Renderer {
 public:
  /// Reads the camera's `mount`, `camera.intrinsics` and `camera.readout_s`.
  Renderer(const World& world, const Sensor& camera, int width, int height, const Flaws& flaws = {});

  /// From a body that stands still. `gain` is the exposure: 1 is right, and 0 a blackout.
  GreyImage render(const BodyPose& pose, double gain = 1) const;

  /// From a moving body, with rolling shutter and blur. `time_s` is the middle of the middle row's exposure.
  GreyImage render(const PoseOfTime& pose_at, double time_s, double gain = 1) const;

 private:
  /// A pixel's unit direction in optical axes, and the angle to its neighbour.
  struct Ray {
    float x = 0;
    float y = 0;
    float z = 0;
    float spread_rad = 0;  ///< zero where the lens forms no image
  };

  int blur_steps(const BodyPose& first, const BodyPose& last) const;
  void add_row(const BodyPose& pose, int y, float weight, std::vector<float>& row) const;
  void draw_passer_by(double time_s, int y, std::vector<float>& row) const;

  const World* world_;
  Mount mount_;
  double focal_px_;
  double readout_s_;
  int width_;
  int height_;
  Flaws flaws_;
  FixedPattern pattern_;
  std::vector<Ray> rays_;
};

}  // namespace treadlight::sim
