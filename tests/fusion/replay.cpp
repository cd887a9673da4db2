#include <algorithm>
#include <cmath>
#include <random>

#include "geometry/camera_motion.h"
#include "geometry/rotation.h"
#include "host/odometer_core.h"
#include "tests/fusion/simulated_drive.h"

namespace treadlight::simulated {
namespace {

using Eigen::Vector3d;

constexpr double kShiftSigmaM = 1e-4;
constexpr double kTurnSigmaRad = 3e-4;
constexpr double kScaleSigma = 0.002;
constexpr double kScaleLastsM = 9;
constexpr double kOverlapM = 0.12;
constexpr double kOverlapRad = 0.2;

/// Measures against a key frame while it overlaps. Half of the noise is the key frame's, and stays with it.
class FrontEnd {
 public:
  FrontEnd(const Log& log, std::size_t sensor)
      : log_(log), sensor_(sensor), engine_(log.scenario.seed * 31 + sensor) {
    scale_drift_ = normal_(engine_);
  }

  const std::vector<Observation>& process(std::int64_t time_ns, const ImageView& picture) {
    const auto index = static_cast<std::size_t>(picture.data - log_.pictures.data());
    const double time_s = 1e-9 * static_cast<double>(Log::kStepNs * index);
    Observation& seen = observations_[0] = {};
    if (log_.scenario.blackout.holds(time_s) && log_.rig.sensors[sensor_].name == "camera") {
      key_.reset();
      seen.failure = "too dark";
      return observations_;
    }
    if (log_.scenario.role == CameraRole::side) {
      seen.vote = vote(index);
      return observations_;
    }
    const CameraStep pose = camera_pose(log_.truth[index]);
    seen.is_key = !key_;
    if (key_) {
      CameraStep step = inverse(*key_) * pose;
      seen.is_key = step.translation_m.norm() > kOverlapM ||
                    vector_from_rotation(step.earlier_from_later).norm() > kOverlapRad;
      const Span& passing = log_.scenario.passer_by;
      step.translation_m.y() += 0.4 * (std::clamp(time_s, passing.from_s, passing.to_s) -
                                       std::clamp(key_s_, passing.from_s, passing.to_s));
      seen.motion = measure(step);
      if (seen.is_key) {
        const double lasting = std::exp(-step.translation_m.norm() / kScaleLastsM);
        scale_drift_ = lasting * scale_drift_ + std::sqrt(1 - lasting * lasting) * normal_(engine_);
      }
    }
    if (seen.is_key) {
      key_ = pose;
      key_ns_ = time_ns;
      key_s_ = time_s;
      key_noise_ = half_noise();
    }
    return observations_;
  }

 private:
  CameraStep camera_pose(const TruePose& body) const {
    const Quaternion& q = body.attitude;
    const CameraStep odom_from_body{Eigen::Quaterniond(q.w, q.x, q.y, q.z).toRotationMatrix(),
                                    to_eigen(body.position_m)};
    return odom_from_body * CameraStep{rotation_from_vector(to_eigen(log_.scenario.flaws.mount_error_rad)),
                                       to_eigen(log_.rig.sensors[sensor_].mount.xyz_m)};
  }

  SideVote vote(std::size_t index) {
    const std::size_t late = std::max<std::size_t>(index, 31) - 30;
    const CameraStep step = inverse(camera_pose(log_.truth[late - 1])) * camera_pose(log_.truth[late]);
    const double share = step.translation_m.x() / (1e-9 * Log::kStepNs) / log_.rig.drive.speed_m_s;
    int way = std::abs(share) < 0.5 ? 0 : share > 0 ? 1 : -1;
    if (engine_() % 25 == 0) way = way == 0 ? 1 : 0;
    return {static_cast<Way>(way), 1};
  }

  CameraStep half_noise() {
    const auto draw = [this](double sigma) {
      return to_eigen({normal_(engine_), normal_(engine_), normal_(engine_)})
          .cwiseProduct(Vector3d::Constant(sigma / std::sqrt(2.0)))
          .eval();
    };
    const Vector3d turn_rad = draw(kTurnSigmaRad);
    return {rotation_from_vector(turn_rad), draw(kShiftSigmaM)};
  }

  CameraMotion measure(const CameraStep& step) {
    const CameraStep noise = half_noise();
    CameraMotion motion;
    motion.key_ns = key_ns_;
    motion.step.earlier_from_later =
        step.earlier_from_later * key_noise_.earlier_from_later * noise.earlier_from_later;
    motion.information.diagonal().tail<3>().setConstant(1 / (kTurnSigmaRad * kTurnSigmaRad));
    if (log_.scenario.role == CameraRole::horizon) return motion;
    const double scale = log_.scenario.flaws.camera_scale + kScaleSigma * scale_drift_;
    motion.step.translation_m = scale * step.translation_m + key_noise_.translation_m + noise.translation_m;
    motion.information.diagonal().head<3>().setConstant(1 / (kShiftSigmaM * kShiftSigmaM));
    motion.scale_sigma = kScaleSigma;
    return motion;
  }

  const Log& log_;
  std::size_t sensor_;
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
  std::vector<Observation> observations_{1};
  std::optional<CameraStep> key_;
  std::int64_t key_ns_ = 0;
  double key_s_ = 0;
  CameraStep key_noise_;
  double scale_drift_ = 0;
};

}  // namespace

Replay replay(const Log& log, const OdometerOptions& options) {
  std::vector<FrontEnd> front_ends;
  front_ends.reserve(log.rig.sensors.size());
  for (std::size_t sensor = 0; sensor < log.rig.sensors.size(); ++sensor)
    front_ends.emplace_back(log, sensor);
  OdometerCore odometer(log.rig, options, {},
                        [&](std::size_t sensor, std::int64_t time_ns, const ImageView& picture,
                            const CameraPrediction& prediction) -> const std::vector<Observation>& {
                          if (log.on_prediction) log.on_prediction(time_ns, prediction);
                          return front_ends[sensor].process(time_ns, picture);
                        });
  Replay result;
  result.states.reserve(log.samples.size());
  for (const Sample& sample : log.samples) {
    const std::optional<State> state = odometer.push(sample);
    if (!state) continue;
    if (!result.states.empty() && result.states.back().time_ns == state->time_ns) result.states.pop_back();
    result.states.push_back(*state);
  }
  result.summary = odometer.summary();
  return result;
}

const State& Replay::at(double time_s) const {
  const auto after = std::partition_point(states.begin() + 1, states.end(), [&](const State& state) {
    return seconds_of(state.time_ns) <= time_s + 1e-6;
  });
  return *(after - 1);
}

double seconds_of(std::int64_t time_ns) { return 1e-9 * static_cast<double>(time_ns - Log::kStartNs); }

double yaw_of(const Quaternion& q) {
  return std::atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z));
}

std::array<double, 3> planar_error(const State& state, const TruePose& truth) {
  return {state.position_m[0] - truth.position_m[0], state.position_m[1] - truth.position_m[1],
          std::remainder(yaw_of(state.odom_from_body) - yaw_of(truth.attitude), 2 * kPi)};
}

double end_error_m(const Log& log, const Replay& replay) {
  const std::array<double, 3> error =
      planar_error(replay.states.back(), log.truth_at(replay.states.back().time_ns));
  return std::hypot(error[0], error[1]);
}

double end_error_deg(const Log& log, const Replay& replay) {
  return std::abs(planar_error(replay.states.back(), log.truth_at(replay.states.back().time_ns))[2]) /
         kRadPerDeg;
}

std::array<double, 2> nees(const State& state, const TruePose& truth) {
  const auto [x, y, yaw] = planar_error(state, truth);
  const Covariance6& c = state.pose_covariance;
  return {(c[7] * x * x - 2 * c[1] * x * y + c[0] * y * y) / (c[0] * c[7] - c[1] * c[1]), yaw * yaw / c[35]};
}

}  // namespace treadlight::simulated
