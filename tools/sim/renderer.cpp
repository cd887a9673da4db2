#include "tools/sim/renderer.h"

#include <algorithm>
#include <cmath>

#include "host/vision/lens.h"
#include "tools/sim/foreground.h"
#include "tools/sim/placing.h"
#include "tools/sim/random.h"

namespace treadlight::sim {
namespace {

constexpr double kMeanGrey = 120;
constexpr int kMaxTaps = 6;
constexpr int kRunPx = 8;
constexpr double kMaxBlurSteps = 16;
constexpr double kPassingPeriodS = 4;

struct Sight {
  const World& world;
  Eigen::Vector3d from_m;
  Eigen::Vector3d along;
  float spread_rad;
};

/// Walks to the lumpy surface from the plane. That converges only for steep rays, so lumps fade out of the
/// shallow ones, where they could hardly be seen.
double range_to_ground_m(const Sight& sight) {
  const double descent = -sight.along.z();
  double range_m = sight.from_m.z() / descent;
  if (sight.world.scenery().lump_m == 0) return range_m;
  const double relief = std::clamp(5 * (descent - 0.1), 0.0, 1.0);
  for (int step = 0; step < 2; ++step) {
    const Eigen::Vector3d at_m = sight.from_m + range_m * sight.along;
    range_m = (sight.from_m.z() - relief * sight.world.ground_height_m(at_m.x(), at_m.y())) / descent;
  }
  return range_m;
}

/// A pixel covers a streak on the ground, longer the shallower the ray. Several samples along it keep the
/// road as sharp across as a real camera sees it.
float ground_brightness(const Sight& sight) {
  const double range_m = range_to_ground_m(sight);
  const Eigen::Vector3d at_m = sight.from_m + range_m * sight.along;
  const double width_m = range_m * sight.spread_rad;
  const double stretch = -1 / sight.along.z();
  if (stretch < 1.5) return sight.world.ground_brightness(at_m.x(), at_m.y(), width_m * std::sqrt(stretch));
  const int taps = static_cast<int>(std::min<double>(stretch + 0.5, kMaxTaps));
  const double pitch_m = width_m * stretch / taps;
  float sum = 0;
  for (int tap = 0; tap < taps; ++tap) {
    const Eigen::Vector3d tap_m = at_m + (tap - (taps - 1) / 2.0) * pitch_m * sight.along;
    sum += sight.world.ground_brightness(tap_m.x(), tap_m.y(), std::max(width_m, pitch_m));
  }
  return sum / taps;
}

float skyline_brightness(const Sight& sight) {
  const double radius_m = sight.world.scenery().skyline_m;
  const double level = std::max(sight.along.head<2>().squaredNorm(), 1e-12);
  const double outward_m = sight.from_m.head<2>().dot(sight.along.head<2>());
  const double clearance_m2 = std::max(radius_m * radius_m - sight.from_m.head<2>().squaredNorm(), 0.0);
  const double range_m = (std::sqrt(outward_m * outward_m + level * clearance_m2) - outward_m) / level;
  const Eigen::Vector3d at_m = sight.from_m + range_m * sight.along;
  const auto azimuth_rad = std::atan2(static_cast<float>(at_m.y()), static_cast<float>(at_m.x()));
  return sight.world.skyline_brightness(azimuth_rad, at_m.z() / radius_m,
                                        sight.spread_rad * range_m / radius_m);
}

float brightness(const Sight& sight) {
  const double foot_rad = -sight.from_m.z() / sight.world.scenery().skyline_m;
  const double sky_share = (sight.along.z() - foot_rad) / sight.spread_rad + 0.5;
  if (sky_share <= 0) return ground_brightness(sight);
  if (sky_share >= 1) return skyline_brightness(sight);
  // The ground is a blur of mean brightness where it meets the skyline.
  return 1 + sky_share * (skyline_brightness(sight) - 1);
}

/// The sum of four uniform numbers: near enough to normal, and far cheaper.
double unit_noise(Random& random) {
  const std::uint64_t bits = random.bits();
  const std::uint64_t sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
  return (static_cast<double>(sum) - 2 * 65535) * (std::sqrt(3.0) / 65536);
}

/// Different for every frame, however little the pose or the time has changed.
std::uint64_t noise_stream(const BodyPose& pose, double time_s) {
  const double mixed = time_s + 3.1 * pose.position_m[0] + 5.7 * pose.position_m[1] + 7.3 * pose.rpy_rad[2];
  return 1 + std::llround(mixed * 1e9);
}

}  // namespace

Renderer::Renderer(const World& world, const Sensor& camera, int width, int height, const Flaws& flaws)
    : world_(&world),
      mount_(camera.mount),
      focal_px_(camera.camera.intrinsics.fx),
      readout_s_(camera.camera.readout_s),
      width_(width),
      height_(height),
      flaws_(flaws),
      pattern_(fixed_pattern(flaws, width, height)) {
  const Lens lens(camera.camera.intrinsics);
  rays_.reserve(static_cast<std::size_t>(width) * height);
  for (int y = 0; y < height; ++y) {
    auto before = lens.unproject({-1, y});
    for (int x = 0; x < width; ++x) {
      const auto here = lens.unproject({x, y});
      Ray& ray = rays_.emplace_back();
      if (here && before) {
        const Eigen::Vector3f along = here->cast<float>();
        ray = {along.x(), along.y(), along.z(), static_cast<float>((*here - *before).norm())};
      }
      before = here;
    }
  }
}

/// About one for each pixel that the nearest ground moves.
int Renderer::blur_steps(const BodyPose& first, const BodyPose& last) const {
  const double moved_m = (to_eigen(last.position_m) - to_eigen(first.position_m)).norm();
  const double turned_rad = (to_eigen(last.rpy_rad) - to_eigen(first.rpy_rad)).norm();
  const double swept_m = moved_m + turned_rad * to_eigen(mount_.xyz_m).norm();
  const double blur_px = focal_px_ * swept_m / std::max(mount_.xyz_m[2], 0.01);
  return static_cast<int>(std::clamp(std::round(blur_px), 1.0, kMaxBlurSteps));
}

void Renderer::add_row(const BodyPose& pose, int y, float weight, std::vector<float>& row) const {
  const Eigen::Matrix3d world_from_optical = world_from_body(pose) * mounted_from_optical(mount_);
  const Eigen::Vector3d centre_m = place_in_world(pose, mount_);
  const auto along = [&](int x) -> Eigen::Vector3d {
    const Ray& ray = rays_[y * width_ + x];
    return world_from_optical * Eigen::Vector3d(ray.x, ray.y, ray.z);
  };
  Foreground foreground(*world_, centre_m, world_from_optical);
  for (int x = 0; x < width_; ++x) {
    const float spread_rad = rays_[y * width_ + x].spread_rad;
    if (x % kRunPx == 0)
      foreground.aim(along(std::max(x - 1, 0)), along(std::min(x + kRunPx, width_ - 1)), spread_rad);
    if (spread_rad == 0 || pattern_.gain[y * width_ + x] == 0) continue;
    const Sight sight{*world_, centre_m, along(x), spread_rad};
    const Foreground::Cover cover = foreground.cover(sight.along, spread_rad);
    row[x] += weight * (cover.brightness + (cover.open > 0 ? cover.open * brightness(sight) : 0));
  }
}

void Renderer::draw_passer_by(double time_s, int y, std::vector<float>& row) const {
  const double radius = flaws_.passer_by * height_ / 2;
  const double centre_x = std::fmod(time_s / kPassingPeriodS, 1.0) * (width_ + 2 * radius) - radius;
  const double down = y - height_ / 2.0;
  if (std::abs(down) >= radius) return;
  const double grain_m = world_->scenery().grain_m;
  for (int x = 0; x < width_; ++x) {
    if (std::hypot(x - centre_x, down) >= radius) continue;
    row[x] = 0.7F * world_->ground_brightness((x - centre_x) * grain_m, down * grain_m, grain_m);
  }
}

GreyImage Renderer::render(const BodyPose& pose, double gain) const {
  return render([&](double) { return pose; }, 0, gain);
}

GreyImage Renderer::render(const PoseOfTime& pose_at, double time_s, double gain) const {
  GreyImage picture{width_, height_, std::vector<std::uint8_t>(rays_.size())};
  Random random(flaws_.seed, noise_stream(pose_at(time_s), time_s));
  const int steps =
      blur_steps(pose_at(time_s - flaws_.exposure_s / 2), pose_at(time_s + flaws_.exposure_s / 2));
  std::vector<float> row;
  for (int y = 0; y < height_; ++y) {
    const double row_s = time_s + readout_s_ * (y / std::max(height_ - 1.0, 1.0) - 0.5);
    row.assign(width_, 0);
    for (int step = 0; step < steps; ++step) {
      add_row(pose_at(row_s + flaws_.exposure_s * ((step + 0.5) / steps - 0.5)), y, 1.0F / steps, row);
    }
    draw_passer_by(time_s, y, row);
    for (int x = 0; x < width_; ++x) {
      const int index = y * width_ + x;
      double grey = kMeanGrey * gain * (row[x] * pattern_.gain[index] + pattern_.offset[index]);
      if (flaws_.noise_grey > 0) grey += flaws_.noise_grey * unit_noise(random);
      picture.pixels[index] = static_cast<std::uint8_t>(std::clamp(grey + 0.5, 0.0, 255.0));
    }
  }
  return picture;
}

}  // namespace treadlight::sim
