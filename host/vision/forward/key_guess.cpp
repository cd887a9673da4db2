#include "host/vision/forward/key_guess.h"

#include <cmath>

#include "geometry/rotation.h"
#include "host/vision/front_end.h"

namespace treadlight {

KeyGuess KeyGuess::start(std::int64_t time_ns, const CameraPrediction& prediction) {
  return {time_ns, {}, 0, prediction.rate_rad_s};
}

void KeyGuess::advance(const CameraPrediction& prediction) {
  key_from_last = key_from_last * prediction.since_last_frame;
  key_from_last.earlier_from_later = orthonormal(key_from_last.earlier_from_later);
  sigma_m += prediction.sigma_m;
}

DirectionPrior KeyGuess::direction_prior(const CameraPrediction& prediction) const {
  // Covers a mount that is a degree or two off, and the swing of a camera ahead of the axle.
  constexpr double kRollingSigmaRad = 0.04;
  DirectionPrior prior;
  const Eigen::Vector3d level(key_from_last.translation_m.x(), key_from_last.translation_m.y(), 0);
  // A drive that rolls sets the direction even where the distance is in doubt.
  if (level.norm() > (prediction.rolls_forward ? 0.2 : 2) * sigma_m && level.norm() > 0) {
    prior.direction = level.normalized();
    prior.sideways_sigma_rad = kRollingSigmaRad + (prediction.rolls_forward ? 0 : sigma_m / level.norm());
  } else if (prediction.rolls_forward) {
    prior.sideways_sigma_rad = 4 * kRollingSigmaRad;
  }
  prior.sideways_sigma_rad += std::abs(yaw_of(key_from_last.earlier_from_later));
  return prior;
}

void KeyGuess::straighten(const Sight& sight, const CameraPrediction& prediction, RayPair& pair) const {
  if (!sight.rolling_shutter()) return;
  pair.key = rotation_from_vector(key_rate_rad_s * sight.delay_s(pair.key)) * pair.key;
  pair.now = rotation_from_vector(prediction.rate_rad_s * sight.delay_s(pair.now)) * pair.now;
}

}  // namespace treadlight
