#include "tools/sim/foreground.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace treadlight::sim {
namespace {

/// Places within a pixel that share no row or column, so that an upright edge gets four shades.
constexpr std::array<std::array<double, 2>, 4> kTaps{
    {{-0.375, -0.125}, {0.125, -0.375}, {0.375, 0.125}, {-0.125, 0.375}}};

Vector3 plain(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

double cross(const Eigen::Vector2d& a, const Eigen::Vector2d& b) { return a.x() * b.y() - a.y() * b.x(); }

}  // namespace

Foreground::Foreground(const World& world, const Eigen::Vector3d& eye_m,
                       const Eigen::Matrix3d& world_from_optical)
    : world_(world), world_from_optical_(world_from_optical) {
  all_.reserve(world.blocks().size());
  for (const Block& block : world.blocks()) {
    const Eigen::Vector3d offset_m = Eigen::Vector3d(block.centre_m.data()) - eye_m;
    all_.push_back({&block, offset_m.head<2>(), block.half_size_m[0] + block.half_size_m[1],
                    block.turned(plain(-offset_m))});
  }
}

// Seen from above, the run is a wedge, and a block lies within a circle.
void Foreground::aim(const Eigen::Vector3d& first, const Eigen::Vector3d& last, float spread_rad) {
  aimed_.clear();
  whole_run_ = Face{};
  if (all_.empty()) return;
  Eigen::Vector2d right = first.head<2>().normalized();
  Eigen::Vector2d left = last.head<2>().normalized();
  if (cross(right, left) < 0) right.swap(left);
  const Eigen::Vector2d middle = (left + right).normalized();
  const double run_rad = (last - first).norm();
  const double highest = std::max(first.z(), last.z()) + spread_rad;
  bool slips_between = false;
  for (const Seen& seen : all_) {
    if (cross(right, seen.offset_m) < -seen.radius_m || cross(seen.offset_m, left) < -seen.radius_m) continue;
    const double ahead_m = seen.offset_m.dot(middle);
    const Vector3& half_m = seen.block->half_size_m;
    const bool ground_first = highest < 0 && seen.eye_m[2] + highest * (ahead_m - seen.radius_m) < -half_m[2];
    if (ahead_m < -seen.radius_m || ground_first) continue;
    aimed_.push_back(&seen);
    slips_between = slips_between || 2 * std::min(half_m[0], half_m[1]) < run_rad * ahead_m;
  }
  if (aimed_.empty()) return;

  const Eigen::Vector3d down = 0.5 * spread_rad * world_from_optical_.col(1);
  const Face face = nearest_face(first - down);
  const bool even = !slips_between && face == nearest_face(first + down) &&
                    face == nearest_face(last - down) && face == nearest_face(last + down);
  whole_run_ = even ? std::optional(face) : std::nullopt;
}

Foreground::Face Foreground::nearest_face(const Eigen::Vector3d& along) const {
  Face face;
  double nearest_m = HUGE_VAL;
  for (const Seen* seen : aimed_) {
    const auto hit = seen->block->hit(seen->eye_m, seen->block->turned(plain(along)));
    if (!hit || hit->range_m >= nearest_m) continue;
    nearest_m = hit->range_m;
    face = {seen, hit->face};
  }
  return face;
}

Foreground::Cover Foreground::cover(const Eigen::Vector3d& along, float spread_rad) const {
  if (whole_run_)
    return whole_run_->seen == nullptr ? Cover{} : Cover{brightness(*whole_run_, along, spread_rad), 0};
  Cover cover;
  Face shaded;
  float shade = 0;
  for (const auto& [right, down] : kTaps) {
    const Face face = nearest_face(
        along + spread_rad * (right * world_from_optical_.col(0) + down * world_from_optical_.col(1)));
    if (face.seen == nullptr) continue;
    if (!(face == shaded)) shade = brightness(face, along, spread_rad);
    shaded = face;
    cover.brightness += shade / kTaps.size();
    cover.open -= 1.0F / kTaps.size();
  }
  return cover;
}

float Foreground::brightness(const Face& shown, const Eigen::Vector3d& along, float spread_rad) const {
  const Seen& seen = *shown.seen;
  const int face = shown.axis;
  constexpr std::array<double, 3> kLight{0.8, 1, 1.25};
  const Block& block = *seen.block;
  const Vector3 ray = block.turned(plain(along));
  const double incidence = std::max(std::abs(ray[face]), 0.01);
  const double range_m = (std::abs(seen.eye_m[face]) - block.half_size_m[face]) / incidence;
  // The block's place shifts the pattern, so that no two look alike.
  const auto on_face_m = [&](int axis) {
    return seen.eye_m[axis] + range_m * ray[axis] + block.centre_m[face % 2];
  };
  return block.shade * kLight[face] *
         world_.block_brightness(on_face_m((face + 1) % 3), on_face_m((face + 2) % 3),
                                 range_m * spread_rad / std::sqrt(incidence));
}

}  // namespace treadlight::sim
