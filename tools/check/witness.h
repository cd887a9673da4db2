#pragma once

// A witness is one sensor's account of the motion, as the rig would have it. The checks find where accounts
// disagree, say who is wrong, and put that account right, so that one fault gives one finding.

#include <complex>
#include <optional>
#include <vector>

#include "tools/check/series.h"
#include "treadlight/rig.h"

namespace treadlight {

/// The channels of a witness, in the body's axes. An IMU has specific force where others have velocity,
/// and only a flow chip has a quality.
enum Channel : std::uint8_t { kForward, kLeft, kUp, kRoll, kPitch, kTurn, kQuality };

/// Long enough to average out noise and small lags, and short enough to tell a bend from a straight.
constexpr std::int64_t kWindowNs = 500'000'000;

/// With fewer windows of the right kind of motion than this, a check keeps quiet.
constexpr std::size_t kFewestWindows = 4;

constexpr double kGravityMS2 = 9.80665;
constexpr double kMovingMS = 0.03;
constexpr double kTurningRadS = 0.08;

struct Witness {
  const Sensor* sensor = nullptr;
  CameraRole role = CameraRole::ground;
  Series motion;
  /// What `motion` is made from: each wheel's rim, an odometry sensor's vx, vy and wz, or a chip's angles.
  Series parts;
  std::size_t part_count = 0;
  bool has_travel = false;
  bool has_turn = false;
  bool has_force = false;
  bool turn_is_steered = false;  ///< it comes from a steering angle, which is not among `parts`
  std::int64_t readings = 0;
  std::int64_t failures = 0;  ///< frames that gave no motion, or wheel readings that leapt
  const char* failure = "";   ///< a camera's reason for the last of them

  bool is(SensorType type) const { return sensor->type == type; }
  bool is_drive() const { return is(SensorType::wheels) || is(SensorType::odometry); }

  /// For an account that is wrong in a way that cannot be put right.
  void dismiss() {
    has_travel = has_turn = has_force = false;
    readings = failures = 0;
  }
};

using Witnesses = std::vector<Witness>;

/// Forward as the real part and left as the imaginary, so that a quotient holds a scale and an angle.
inline std::complex<double> planar(const Channels& rates) { return {rates[kForward], rates[kLeft]}; }

/// Whether a drive rolls forward or back. Rollers stray and slip when they strafe, whatever the rig says.
inline bool is_along(std::complex<double> velocity) {
  return std::abs(velocity.real()) > 5 * std::abs(velocity.imag());
}

/// Windows in which a camera moves, and turns too little for its place on the body to matter.
bool runs_straight(const Witness& camera, const Channels& rates);

/// Nothing for fewer than kFewestWindows values.
std::optional<double> quantile(std::vector<double> values, double share);
inline std::optional<double> median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

/// Whether it turns for long enough that its sign and scale mean something.
bool turns(const Witness& witness);

/// The cosine between two accounts of turning: 1 if they agree up to scale or neither turns, 0 if they are
/// unrelated, and -1 if they are opposite.
double turn_agreement(const std::vector<RatePair>& pairs);

/// Likewise for travel. Its argument is the angle from the direction of `a` to that of `b`.
std::complex<double> travel_agreement(const std::vector<RatePair>& pairs);

struct Agreement {
  std::complex<double> cosine;
  double gain = 0;  ///< the size of the second signal over that of the first
};

/// Between the accelerations that the travel of `a` implies and those that the IMU `b` felt; 0 if there were
/// none.
Agreement force_agreement(const std::vector<RatePair>& pairs);

/// The same, with the witness's travel multiplied by `scale` and carried to the IMU's place.
Agreement force_agreement(const Witness& witness, const Witness& imu, double scale = 1);

/// The median of b's turn rate over a's, while `a` turns.
std::optional<double> turn_ratio(const Witness& a, const Witness& b);

/// The first witness of a type that has the given quantity, or null.
Witness* first_with(Witnesses& witnesses, SensorType type, bool Witness::*quantity);

/// The witness that a drive's turning is held against: a gyro, or else a camera. Null if there is none.
const Witness* turn_reference(Witnesses& witnesses);

/// The first wheels, or else odometry sensor, that knows its travel; or null.
const Witness* travel_reference(Witnesses& witnesses);

}  // namespace treadlight
