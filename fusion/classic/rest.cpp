#include "fusion/classic/rest.h"

#include <array>
#include <cmath>

namespace treadlight {
namespace {

using Eigen::Array3d;

// The most that a resting robot's sensors show in half of the window, beyond their noise.
constexpr double kWheelsM = 0.0002;
constexpr double kOpticalM = 0.001;
constexpr double kTurnRad = 0.001;
constexpr double kForceChangeMS2 = 0.1;

using Halves = std::array<Span, 2>;

struct Testimony {
  bool expected = false;  ///< the rig has a sensor of travel
  bool sees_travel = false;
  bool sees_turn = false;
  bool by_wheels = false;
  bool travels = false;
  bool turns = false;
};

Testimony hear(const Witnesses& witnesses, const Halves& halves) {
  Testimony heard;
  for (const Witnesses::Kind kind : {Witnesses::wheels, Witnesses::chip, Witnesses::side, Witnesses::floor,
                                     Witnesses::horizon, Witnesses::outside_turn}) {
    const bool of_travel = kind != Witnesses::horizon && kind != Witnesses::outside_turn;
    const double most_m = kind == Witnesses::wheels ? kWheelsM : kOpticalM;
    for (const Tally* tally : witnesses.of(kind)) {
      heard.expected = heard.expected || of_travel;
      for (const Span& half : halves) {
        const Portion seen = tally->over(half);
        const double noise_rad = kind == Witnesses::wheels ? 0 : 3 * std::sqrt(seen.variance.z());
        heard.turns = heard.turns || std::abs(seen.sum.z()) > kTurnRad + noise_rad;
        heard.sees_turn = heard.sees_turn || seen.has(Portion::kTurn);
        if (!of_travel || !seen.has(Portion::kForward)) continue;
        heard.sees_travel = true;
        heard.by_wheels = heard.by_wheels || kind == Witnesses::wheels;
        heard.travels = heard.travels || seen.sum.head<2>().abs().maxCoeff() > most_m;
        if (heard.travels) return heard;
      }
    }
  }
  return heard;
}

/// Whether a signal is the same in both halves, and within `allowed` of `usual`. One that is missing is.
bool is_steady(const Witnesses& witnesses, Witnesses::Kind kind, const Halves& halves, double most_change,
               const Array3d& usual, double allowed) {
  std::array<Array3d, 2> means;
  Array3d variance = Array3d::Zero();
  for (std::size_t i = 0; i < halves.size(); ++i) {
    const Portion seen = witnesses.over(kind, halves[i]);
    const double measured_s = seen.share.x() * halves[i].seconds();
    if (measured_s == 0) return i == 0 && witnesses.over(kind, halves[1]).share.x() == 0;
    means[i] = seen.sum / measured_s;
    variance += seen.variance / squared(measured_s);
  }
  const Array3d noise = 4 * variance.sqrt();
  return ((means[1] - means[0]).abs() < most_change + noise).all() &&
         (((means[0] + means[1]) / 2 - usual).abs() < allowed + noise / 2).all();
}

}  // namespace

Stillness stillness_at(const Witnesses& witnesses, std::int64_t time_ns, const GyroAtRest& gyro) {
  const Halves halves{{{time_ns - kRestReachNs, time_ns}, {time_ns, time_ns + kRestReachNs}}};
  const Testimony heard = hear(witnesses, halves);
  Stillness still;
  still.halted = !heard.travels && heard.sees_travel == heard.expected;
  if (!still.halted || heard.turns) return still;

  // A steady reading may be a new bias, the more so where other sensors see no turn. But flippers may tip a
  // robot slowly while its wheels stand, so a known bias is not given up lightly.
  const double allowed_rad_s = gyro.slack_rad_s * (gyro.is_known ? 1 : 10) * (heard.sees_turn ? 5 : 1);
  still.at_rest =
      is_steady(witnesses, Witnesses::gyro, halves, gyro.slack_rad_s, gyro.offset_rad_s, allowed_rad_s) &&
      is_steady(witnesses, Witnesses::accelerometer, halves, kForceChangeMS2, Array3d::Zero(), HUGE_VAL);
  still.wheels_still = still.at_rest && heard.by_wheels;
  return still;
}

}  // namespace treadlight
