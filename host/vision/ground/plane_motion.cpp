#include "host/vision/ground/plane_motion.h"

#include <array>

namespace treadlight {
namespace {

using Quad = std::array<Eigen::Vector2d, 4>;

/// Takes the three unit vectors and their sum to the four corners.
Eigen::Matrix3d quad_from_basis(const Quad& quad) {
  Eigen::Matrix3d corners;
  corners << quad[0].homogeneous(), quad[1].homogeneous(), quad[2].homogeneous();
  return corners * (corners.inverse() * quad[3].homogeneous()).asDiagonal();
}

}  // namespace

Eigen::Vector2d straighten(const Sight& sight, const TopView& view, const ShutterSweep& sweep,
                           const Eigen::Vector2d& pixel) {
  const Eigen::Vector3d ground = view.ray(pixel);
  return view.pixel(ground +
                    sight.delay_s(ground) * (sweep.rate_rad_s.cross(ground) + sweep.velocity_heights_s));
}

Eigen::Matrix3d now_from_key_pixel(const Sight& sight, const TopView& view, const PlaneMotion& motion,
                                   const ShutterSweep& key_sweep, const ShutterSweep& now_sweep) {
  const Eigen::Matrix3d straight = view.pixel_from_ray * motion.now_from_key_ray() * view.ray_from_pixel;
  const auto unbend = [&](const ShutterSweep& sweep, const Eigen::Vector2d& pixel) {
    return (straighten(sight, view, sweep, pixel) + motion.bend * view.bend_px(pixel)).eval();
  };

  // The bent map is no homography, but one through four of its points comes close enough to match on.
  const Eigen::Vector2d centre = view.centre_px();
  const Eigen::Vector2d shared = (centre + (straight.inverse() * centre.homogeneous()).hnormalized()) / 2;
  Quad key;
  Quad now;
  for (int corner = 0; corner < 4; ++corner) {
    const Eigen::Vector2d side(corner % 2 == 0 ? -0.5 : 0.5, corner < 2 ? -0.5 : 0.5);
    key[corner] = shared + side.cwiseProduct(centre);
    const Eigen::Vector2d wanted = (straight * unbend(key_sweep, key[corner]).homogeneous()).hnormalized();
    now[corner] = wanted;
    for (int i = 0; i < 3; ++i) now[corner] += wanted - unbend(now_sweep, now[corner]);
  }
  return quad_from_basis(now) * quad_from_basis(key).inverse();
}

PlaneMotion adjusted(const TopView& view, const PlaneMotion& motion, const Eigen::Isometry2d& moved_px) {
  // On level ground this map of rays is R^T (I + t z^T), so R and t can be read off it.
  const Eigen::Matrix3d rays = view.ray_from_pixel * moved_px.matrix() * view.pixel_from_ray;
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  turn.topLeftCorner<2, 2>() = rays.topLeftCorner<2, 2>().transpose();
  const Eigen::Vector3d shift = turn * Eigen::Vector3d(rays(0, 2), rays(1, 2), 0);
  PlaneMotion result = motion;
  result.shift_heights += motion.key_from_now * shift * motion.height_ratio();
  result.key_from_now = motion.key_from_now * turn;
  return result;
}

}  // namespace treadlight
