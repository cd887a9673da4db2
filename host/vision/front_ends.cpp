#include "host/vision/front_ends.h"

#include <fmt/core.h>

#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/forward/horizon_front_end.h"
#include "host/vision/forward/road_front_end.h"
#include "host/vision/ground/ground_front_end.h"
#include "host/vision/side/side_front_end.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr int kSmallestSidePx = 48;

std::unique_ptr<FrontEnd> make_ground(Backend& backend, const Sensor& camera, const Sight& sight) {
  constexpr double kTiltedRad = 25 * kRadPerDeg;
  if (!(sight.height_m() > 0)) {
    throw Error(
        fmt::format("sensors.{}.mount: the ground role takes its scale from the camera's height; "
                    "give it as the third value of xyz_m",
                    camera.name));
  }
  const TopView view = make_top_view(sight);
  const bool tilted = -sight.mounted_from_optical()(2, 2) >= std::sin(kTiltedRad);
  if (tilted && std::min(view.size.width, view.size.height) >= kSmallestSidePx) {
    return std::make_unique<GroundFrontEnd>(backend, sight, view, camera.camera.method);
  }
  if (const auto strip = make_road_strip(sight))
    return std::make_unique<RoadFrontEnd>(backend, sight, *strip);
  throw Error(
      fmt::format("sensors.{}.mount: this camera sees too little ground for the ground role; "
                  "check the mask and rpy_deg ([0, 90, 0] looks down, [0, 0, 0] ahead)",
                  camera.name));
}

std::unique_ptr<FrontEnd> make_horizon(Backend& backend, const Sensor& camera, const Sight& sight) {
  if (const auto band = make_horizon_band(sight)) {
    return std::make_unique<HorizonFrontEnd>(backend, sight, camera.mount, *band);
  }
  throw Error(
      fmt::format("sensors.{}.mount: this camera does not see the horizon; "
                  "check the mask and rpy_deg ([0, 0, 0] looks ahead), or drop the horizon role",
                  camera.name));
}

std::unique_ptr<FrontEnd> make_side(Backend& backend, const Sensor& camera, const Sight& sight,
                                    const TileClassifier* classifier) {
  // Along the line of travel, nothing moves.
  constexpr double kLeastAsideRad = 20 * kRadPerDeg;
  for (const Eigen::Vector3d& ray : sight.sample_rays()) {
    if (std::abs(ray.x()) < std::cos(kLeastAsideRad))
      return std::make_unique<SideFrontEnd>(backend, sight, camera.mount, classifier);
  }
  throw Error(
      fmt::format("sensors.{}.mount: this camera sees nothing beside the robot's way; "
                  "check the mask and rpy_deg ([0, 0, 90] looks left), or drop the side role",
                  camera.name));
}

}  // namespace

void check_size(const Sensor& camera, Size size) {
  const Intrinsics& lens = camera.camera.intrinsics;
  const auto contradiction = [&](const std::string& what, const char* cure) {
    return Error(fmt::format("sensors.{}: the pictures are {}x{}, but {}; {}", camera.name, size.width,
                             size.height, what, cure));
  };
  const char* const recalibrate = "give intrinsics for this size, or record at the calibrated one";
  if (lens.width > 0 && Size{lens.width, lens.height} != size) {
    throw contradiction(fmt::format("the calibration is for {}x{}", lens.width, lens.height), recalibrate);
  }
  // Without a stated size, the centre is the only sign of a scaled picture. A crop may move it along one
  // axis.
  const double off_x = std::abs(lens.cx / size.width - 0.5);
  const double off_y = std::abs(lens.cy / size.height - 0.5);
  if (lens.width == 0 && (std::min(off_x, off_y) > 0.12 || std::max(off_x, off_y) > 0.48)) {
    throw contradiction(
        fmt::format("cx {} and cy {} suggest about {:.0f}x{:.0f}", lens.cx, lens.cy, 2 * lens.cx,
                    2 * lens.cy),
        "give intrinsics for this size, or confirm a cropped picture with intrinsics.width and height");
  }
  const GreyImage& mask = camera.camera.mask;
  if (!mask.pixels.empty() && Size{mask.width, mask.height} != size) {
    throw contradiction(fmt::format("the mask is {}x{}", mask.width, mask.height),
                        "draw the mask over one of these pictures");
  }
  if (size.width < kSmallestSidePx || size.height < kSmallestSidePx) {
    throw contradiction(fmt::format("each side needs {} pixels", kSmallestSidePx), "record larger ones");
  }
}

std::vector<std::unique_ptr<FrontEnd>> make_front_ends(Backend& backend, const Sensor& camera, Size size,
                                                       const TileClassifier* classifier) {
  check_size(camera, size);
  const Sight sight(camera, size);
  std::vector<std::unique_ptr<FrontEnd>> front_ends;
  for (const CameraRole role : camera.camera.roles) {
    if (role == CameraRole::ground) front_ends.push_back(make_ground(backend, camera, sight));
    if (role == CameraRole::horizon) front_ends.push_back(make_horizon(backend, camera, sight));
    if (role == CameraRole::side) front_ends.push_back(make_side(backend, camera, sight, classifier));
  }
  return front_ends;
}

}  // namespace treadlight
