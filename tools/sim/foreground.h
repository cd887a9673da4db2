#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "tools/sim/world.h"

namespace treadlight::sim {

/// The world's blocks, as they hide the ground and the skyline from a run of neighbouring pixels.
class Foreground {
 public:
  /// What the blocks add to a pixel, and the share of it that they leave open.
  struct Cover {
    float brightness = 0;
    float open = 1;
  };

  Foreground(const World& world, const Eigen::Vector3d& eye_m, const Eigen::Matrix3d& world_from_optical);

  /// Picks the blocks that may show between two unit rays, which lie a pixel beyond the run.
  void aim(const Eigen::Vector3d& first, const Eigen::Vector3d& last, float spread_rad);
  Cover cover(const Eigen::Vector3d& along, float spread_rad) const;

 private:
  struct Seen {
    const Block* block;
    Eigen::Vector2d offset_m;  ///< of its centre from the eye
    double radius_m;
    Vector3 eye_m;  ///< in its own axes
  };

  struct Face {
    const Seen* seen = nullptr;  ///< null for none
    int axis = 0;

    bool operator==(const Face& other) const { return seen == other.seen && axis == other.axis; }
  };

  Face nearest_face(const Eigen::Vector3d& along) const;
  float brightness(const Face& shown, const Eigen::Vector3d& along, float spread_rad) const;

  const World& world_;
  Eigen::Matrix3d world_from_optical_;
  std::vector<Seen> all_;
  std::vector<const Seen*> aimed_;
  std::optional<Face> whole_run_;  ///< where no edge crosses the run
};

}  // namespace treadlight::sim
