#include "tests/vision/film.h"

#include <gtest/gtest.h>

#include <complex>

#include "geometry/rotation.h"
#include "host/vision/camera_pipeline.h"

namespace treadlight {
namespace {

CameraStep camera_between(const Film& film, const sim::PoseOfTime& pose_at, double from_s, double to_s) {
  const auto world_from_camera = [&](double time_s) {
    const sim::BodyPose pose = pose_at(time_s);
    return CameraStep{rotation_from_rpy(to_eigen(pose.rpy_rad)), to_eigen(pose.position_m)} *
           CameraStep{Eigen::Matrix3d::Identity(), to_eigen(film.camera.mount.xyz_m)};
  };
  return inverse(world_from_camera(from_s)) * world_from_camera(to_s);
}

Film film_with(const sim::World& world, CameraRole role, Size size, double focal_px, const Mount& mount) {
  Film film;
  film.world = &world;
  film.size = size;
  film.camera.name = "eye";
  film.camera.type = SensorType::camera;
  film.camera.mount = mount;
  film.camera.camera.roles = {role};
  Intrinsics& lens = film.camera.camera.intrinsics;
  lens.fx = lens.fy = focal_px;
  lens.cx = (size.width - 1) / 2.0;
  lens.cy = (size.height - 1) / 2.0;
  film.flaws.noise_grey = 1.5;
  return film;
}

}  // namespace

const sim::World& gravel() {
  static const sim::World world;
  return world;
}

Film ground_film(const sim::World& world, double pitch_deg) {
  return film_with(world, CameraRole::ground, {320, 240}, 240, {{0.2, 0, 0.3}, {0, pitch_deg, 0}});
}

Film forward_film(const sim::World& world, CameraRole role) {
  Film film = film_with(world, role, {480, 240}, 360, {{0.5, 0, 1.2}, {}});
  film.interval_s = 0.1;
  film.frames = 8;
  return film;
}

sim::PoseOfTime steady(double forward_m_s, double left_m_s, double turn_rad_s) {
  return [=](double time_s) {
    const double yaw_rad = turn_rad_s * time_s;
    const double chord_s = yaw_rad == 0 ? time_s : 2 * std::sin(yaw_rad / 2) / turn_rad_s;
    const auto place = std::complex<double>(forward_m_s, left_m_s) * chord_s * std::polar(1.0, yaw_rad / 2);
    return sim::BodyPose{{place.real(), place.imag(), 0}, {0, 0, yaw_rad}};
  };
}

CameraPrediction predict(const Film& film, double time_s) {
  CameraPrediction prediction;
  prediction.rolls_forward = true;
  if (!film.claimed_pose_at) return prediction;
  const CameraStep step = camera_between(film, film.claimed_pose_at, time_s - film.interval_s, time_s);
  prediction.since_last_frame = step;
  prediction.sigma_m = 0.1 * step.translation_m.norm();
  prediction.sigma_rad = 0.01;
  prediction.velocity_m_s = step.translation_m / film.interval_s;
  prediction.rate_rad_s = vector_from_rotation(step.earlier_from_later) / film.interval_s;
  return prediction;
}

Outcome measure(const Film& film, std::unique_ptr<Backend> backend) {
  const sim::Renderer renderer(*film.world, film.true_camera.value_or(film.camera), film.size.width,
                               film.size.height, film.flaws);
  CameraPipeline pipeline(film.camera, std::move(backend));
  Outcome outcome;
  CameraStep start_from_key;
  CameraStep key_from_now;
  std::int64_t key_ns = 0;
  double time_s = 0;
  for (int frame = 0; frame < film.frames; ++frame) {
    time_s = frame * film.interval_s;
    const GreyImage picture = renderer.render(film.pose_at, time_s, film.gain(frame));
    const std::int64_t time_ns = std::llround(time_s * 1e9);
    const Observation& seen = pipeline.process(time_ns, picture.view(), predict(film, time_s)).front();
    if (seen.motion) {
      EXPECT_EQ(seen.motion->key_ns, key_ns);
      key_from_now = seen.motion->step;
      const CameraStep truth = camera_between(film, film.pose_at, static_cast<double>(key_ns) * 1e-9, time_s);
      Eigen::Matrix<double, 6, 1> error;
      error << key_from_now.translation_m - truth.translation_m,
          vector_from_rotation(truth.earlier_from_later.transpose() * key_from_now.earlier_from_later);
      outcome.mean_chi_square += error.dot(seen.motion->information * error) / (film.frames - 1);
    } else if (frame > 0) {
      ++outcome.failures;
    }
    if (frame > 0) {
      outcome.path_m +=
          camera_between(film, film.pose_at, time_s - film.interval_s, time_s).translation_m.norm();
    }
    if (seen.is_key) {
      ++outcome.keys;
      key_ns = time_ns;
      start_from_key = start_from_key * key_from_now;
      key_from_now = {};
    }
  }
  const CameraStep error =
      inverse(camera_between(film, film.pose_at, 0, time_s)) * start_from_key * key_from_now;
  outcome.error_m = error.translation_m.head<2>().norm();
  outcome.yaw_error_rad = std::abs(yaw_of(error.earlier_from_later));
  return outcome;
}

}  // namespace treadlight
