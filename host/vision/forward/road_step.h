#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <vector>

#include "host/kernels/backend.h"
#include "host/vision/sight.h"

namespace treadlight {

/// The stretch of road before a camera that looks along it, seen from above. Lengths are in camera heights.
struct RoadStrip {
  Size size;
  Eigen::Matrix3d ray_from_pixel;  ///< rays are (x, y, -1) over a level road
  double nearest_heights = 0;
};

/// Starts at the nearest road that the camera sees. Empty if that is too far off to measure on.
std::optional<RoadStrip> make_road_strip(const Sight& sight);

/// A motion that is known but for its length.
struct UnscaledStep {
  Eigen::Matrix3d key_from_now;
  Eigen::Vector3d direction;
  double least_heights = 0;  ///< signed, along `direction`
  double most_heights = 0;
};

struct StepLength {
  double heights = 0;
  double sigma_heights = 0;
};

/// Finds a step's length by correlating the road. The road is held parallel to the travel, which fixes its
/// pitch far better than the mount or the road's own sparse corners do; only a slight rise ahead is fitted.
class RoadStepFinder {
 public:
  /// `pixel_from_ray` describes the distortion-free pictures that `find` gets.
  RoadStepFinder(Backend& backend, const RoadStrip& strip, Eigen::Matrix3d pixel_from_ray);

  std::optional<StepLength> find(const Image& key, const Image& now, const UnscaledStep& step);

  /// The longest step that leaves some road in both pictures.
  double reach_heights() const { return strip_.nearest_heights; }

 private:
  struct Vote {
    double heights;
    double variance;
    double weight;
    double distance_heights;
  };

  void draw(const Image& picture, const Eigen::Matrix3d& camera_from_road, Image& texture);
  std::optional<StepLength> count_votes(double px_per_height) const;

  Backend& backend_;
  RoadStrip strip_;
  Eigen::Matrix3d pixel_from_ray_;
  std::unique_ptr<Image> drawn_;
  std::unique_ptr<Image> key_;
  std::unique_ptr<Image> now_;
  std::vector<PatchQuery> queries_;
  std::vector<PatchMatch> found_;
  std::vector<Vote> votes_;
};

}  // namespace treadlight
