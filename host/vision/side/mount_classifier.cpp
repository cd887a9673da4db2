#include "host/vision/side/mount_classifier.h"

#include <cmath>
#include <random>

#include "geometry/camera_motion.h"
#include "geometry/rotation.h"

namespace treadlight {

TileClassifier classifier_from_mount(const Sight& sight) {
  constexpr int kDrawsPerRay = 10;
  // Speed over range, from a crawl along a far wall to a run past a near one.
  constexpr double kSlowestRadS = 0.01;
  constexpr double kFastestRadS = 4;
  // A resting robot trembles, and a rotation that was taken out leaves a little behind.
  constexpr double kLeastTrembleRadS = 0.0005;
  constexpr double kMostTrembleRadS = 0.02;
  constexpr double kBumpRad = 0.6;
  constexpr double kSpanS = 0.001;

  // Unlike the standard distributions, the generator gives the same numbers with every library.
  std::minstd_rand random(sight.size().width);
  const auto uniform = [&] { return static_cast<double>(random()) / std::minstd_rand::modulus; };
  const auto log_uniform = [&](double low, double high) { return low * std::pow(high / low, uniform()); };

  TileClassifier classifier;
  const SideOptics optics{sight.size(), sight.focal_px()};
  for (const Eigen::Vector3d& ray : sight.sample_rays()) {
    const auto pixel = sight.project(ray);
    const auto passed = sight.project(ray - kSpanS * Eigen::Vector3d::UnitX());
    if (!pixel || !passed) continue;
    const Eigen::Vector2d flow_px = *passed - *pixel;
    const double heading_rad = std::atan2(flow_px.y(), flow_px.x());
    const auto learn = [&](Way way, double length_px, double angle_rad) {
      classifier.learn({pixel->x(), pixel->y(), length_px * std::cos(angle_rad),
                        length_px * std::sin(angle_rad), kSpanS, 1},
                       optics, way);
    };
    for (int draw = 0; draw < kDrawsPerRay; ++draw) {
      for (const Way way : {Way::backward, Way::forward}) {
        const double length_px =
            static_cast<int>(way) * flow_px.norm() * log_uniform(kSlowestRadS, kFastestRadS);
        const double one = uniform();
        learn(way, length_px, heading_rad + 2 * kBumpRad * (one - uniform()));
      }
      const double tremble_px = kSpanS * optics.focal_px * log_uniform(kLeastTrembleRadS, kMostTrembleRadS);
      learn(Way::rest, tremble_px, 2 * kPi * uniform());
    }
  }
  return classifier;
}

}  // namespace treadlight
