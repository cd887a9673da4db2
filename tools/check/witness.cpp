#include "tools/check/witness.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

using Complex = std::complex<double>;

using Signal = std::vector<Complex>;

/// Cuts spikes down to twice what is large for this signal, so that a glitch cannot outweigh the rest.
void clip(Signal& signal, double quiet) {
  std::vector<double> sizes;
  for (const Complex value : signal) {
    if (std::norm(value) > quiet * quiet) sizes.push_back(std::norm(value));
  }
  const auto large = quantile(sizes, 0.8);
  for (Complex& value : signal) {
    if (large && std::norm(value) > 4 * *large) value *= 2 * std::sqrt(*large / std::norm(value));
  }
}

/// A signal well under `quiet` counts as none.
Agreement compare(Signal a, Signal b, double quiet, bool silence_agrees) {
  clip(a, quiet);
  clip(b, quiet);
  Complex product;
  double a_energy = 0;
  double b_energy = 0;
  for (std::size_t index = 0; index < a.size(); ++index) {
    product += std::conj(a[index]) * b[index];
    a_energy += std::norm(a[index]);
    b_energy += std::norm(b[index]);
  }
  const double floor = quiet * quiet * (1 + 0.01 * a.size());
  return {(product + (silence_agrees ? floor : 0)) / std::sqrt((a_energy + floor) * (b_energy + floor)),
          std::abs(product) / std::max(a_energy, 1e-12)};
}

template <typename Pick>
Complex cosine(const std::vector<RatePair>& pairs, double quiet, Pick pick) {
  Signal a;
  Signal b;
  for (const RatePair& pair : pairs) {
    a.push_back(pick(pair.a));
    b.push_back(pick(pair.b));
  }
  return compare(a, b, quiet, true).cosine;
}

}  // namespace

bool runs_straight(const Witness& camera, const Channels& rates) {
  const double speed_m_s = std::abs(planar(rates));
  const double lever_m = std::hypot(camera.sensor->mount.xyz_m[0], camera.sensor->mount.xyz_m[1]);
  return speed_m_s > kMovingMS &&
         std::abs(rates[kTurn]) < std::min(kTurningRadS, 0.02 * speed_m_s / std::max(lever_m, 0.1));
}

std::optional<double> quantile(std::vector<double> values, double share) {
  if (values.size() < kFewestWindows) return std::nullopt;
  const auto place = values.begin() + std::lround(share * (values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

bool turns(const Witness& witness) {
  std::size_t turning = 0;
  for (const Channels& rates : witness.motion.all_rates(kWindowNs))
    turning += std::abs(rates[kTurn]) > kTurningRadS;
  return witness.has_turn && turning >= kFewestWindows;
}

double turn_agreement(const std::vector<RatePair>& pairs) {
  return cosine(pairs, kTurningRadS, [](const Channels& rates) { return rates[kTurn]; }).real();
}

Complex travel_agreement(const std::vector<RatePair>& pairs) { return cosine(pairs, kMovingMS, planar); }

Agreement force_agreement(const std::vector<RatePair>& pairs) {
  constexpr double kQuietMS2 = 0.3;
  Signal implied;
  Signal felt;
  Complex mean_implied;
  Complex mean_felt;
  for (std::size_t index = 1; index + 1 < pairs.size(); ++index) {
    const RatePair& before = pairs[index - 1];
    const RatePair& after = pairs[index + 1];
    if (after.start_ns - before.start_ns != 2 * kWindowNs) continue;
    // A difference across two windows weighs the three as 1, 2, 1, so the rest is weighed alike.
    const auto smoothed = [&](const auto& of) {
      return (of(before) + 2.0 * of(pairs[index]) + of(after)) / 4.0;
    };
    const Complex inward =
        smoothed([](const RatePair& pair) { return Complex(0, pair.b[kTurn]) * planar(pair.a); });
    implied.push_back((planar(after.a) - planar(before.a)) / (2e-9 * kWindowNs) + inward);
    felt.push_back(smoothed([](const RatePair& pair) { return planar(pair.b); }));
    mean_implied += implied.back();
    mean_felt += felt.back();
  }
  if (implied.size() < 3 * kFewestWindows) return {};
  // The means hold the bias and the slope of the ground.
  const double count = implied.size();
  for (Complex& value : implied) value -= mean_implied / count;
  for (Complex& value : felt) value -= mean_felt / count;
  return compare(implied, felt, kQuietMS2, false);
}

Agreement force_agreement(const Witness& witness, const Witness& imu, double scale) {
  const Vector3 from_m = witness.is_drive() ? Vector3{} : witness.sensor->mount.xyz_m;
  const Vector3& to_m = imu.sensor->mount.xyz_m;
  std::vector<RatePair> pairs = paired_rates(witness.motion, imu.motion, kWindowNs);
  for (RatePair& pair : pairs) {
    pair.a[kForward] = scale * pair.a[kForward] - pair.b[kTurn] * (to_m[1] - from_m[1]);
    pair.a[kLeft] = scale * pair.a[kLeft] + pair.b[kTurn] * (to_m[0] - from_m[0]);
  }
  return force_agreement(pairs);
}

std::optional<double> turn_ratio(const Witness& a, const Witness& b) {
  if (!a.has_turn || !b.has_turn) return std::nullopt;
  std::vector<double> ratios;
  for (const RatePair& pair : paired_rates(a.motion, b.motion, kWindowNs)) {
    if (std::abs(pair.a[kTurn]) > kTurningRadS) ratios.push_back(pair.b[kTurn] / pair.a[kTurn]);
  }
  return median(ratios);
}

Witness* first_with(Witnesses& witnesses, SensorType type, bool Witness::*quantity) {
  for (Witness& witness : witnesses) {
    if (witness.is(type) && witness.*quantity) return &witness;
  }
  return nullptr;
}

const Witness* turn_reference(Witnesses& witnesses) {
  const Witness* gyro = first_with(witnesses, SensorType::imu, &Witness::has_turn);
  return gyro ? gyro : first_with(witnesses, SensorType::camera, &Witness::has_turn);
}

const Witness* travel_reference(Witnesses& witnesses) {
  const Witness* wheels = first_with(witnesses, SensorType::wheels, &Witness::has_travel);
  return wheels ? wheels : first_with(witnesses, SensorType::odometry, &Witness::has_travel);
}

}  // namespace treadlight
