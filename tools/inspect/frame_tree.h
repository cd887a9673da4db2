#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "capture/messages/transform.h"

namespace treadlight {

/// A joint that turns.
struct Axle {
  std::string link;     ///< that it turns
  Vector3 axis{};       ///< in that link's frame
  double radius_m = 0;  ///< of the link's cylinder or sphere; zero if it has none
};

/// The robot's frames, from tf and from a URDF. A leading slash in a name does not count.
class FrameTree {
 public:
  /// The first transform of each child stays. One that is not finite, or not a rotation, is left out.
  void add(const std::string& parent, const std::string& child, Transform parent_from_child);

  /// Throws Error, which starts with `origin`.
  void add_urdf(const std::string& text, const std::string& origin);

  /// Nothing unless the two are joined by the robot's own parts, and not through a frame such as odom.
  std::optional<Transform> find(const std::string& to, const std::string& from) const;

  /// base_footprint or else base_link, with any prefix. Empty if there is neither.
  std::string base_frame() const;

  /// Of a URDF, or null.
  const Axle* axle(const std::string& joint) const;
  bool mentions_mecanum() const { return mentions_mecanum_; }

 private:
  struct Link {
    std::string parent;
    Transform parent_from_child;
  };

  Link to_root(const std::string& frame) const;

  std::map<std::string, Link> links_;
  std::map<std::string, Axle> axles_;
  bool mentions_mecanum_ = false;
};

/// Of the rotation in a row-major 4x4 matrix, and its translation.
Transform transform_from_matrix(const std::vector<double>& m);

/// As in URDF. Looking straight down or up, where roll and yaw are one angle, roll is zero.
Vector3 rpy_deg_of(const Quaternion& rotation);

}  // namespace treadlight
