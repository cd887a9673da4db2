#include "tools/calibrate/first_guess.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace treadlight::calibrate {
namespace {

constexpr double kLongestLagS = 2;
constexpr double kLagReachS = 0.1;
constexpr double kLagPenaltyPerS = 0.02;  // of the correlation; a motion that repeats has several peaks
constexpr double kLeastCorrelation = 0.5;
constexpr double kLeastYawRad = 0.15;
constexpr double kRestReachS = 0.5;
constexpr double kRestingSpeedMS = 0.01;
constexpr double kRestingRateRadS = 0.01;

/// Speed, which no error in a mount's yaw changes, or turn rate. Spikes are cut, and the mean is taken out.
Row signal_of(const std::vector<Cell>& cells, const std::vector<Twist>& twists, bool turn) {
  Row values;
  Row sizes;
  for (const Twist& rates : smoothed_rates(cells, twists, kLagReachS)) {
    values.push_back(turn ? rates[kTurn] : std::hypot(rates[kForward], rates[kLeft]));
    sizes.push_back(std::abs(values.back()));
  }
  const double limit = 1.5 * quantile(sizes, 0.98);
  double mean = 0;
  for (double& value : values) {
    value = std::clamp(value, -limit, limit);
    mean += value / static_cast<double>(values.size());
  }
  // Turning counts as travel at the rims of a typical robot.
  for (double& value : values) value = (value - mean) * (turn ? 0.3 : 1);
  return values;
}

double lag_s(Hearing& hearing, Account& account) {
  const Directions directions = hearing.compared(account);
  Row standard;
  Row own;
  for (const Amount way : {kForward, kTurn}) {
    if (!directions[way]) continue;
    const Row a = signal_of(hearing.cells, hearing.reference(), way == kTurn);
    const Row b = signal_of(hearing.cells, hearing.twists(account), way == kTurn);
    standard.insert(standard.end(), a.begin(), a.end());
    own.insert(own.end(), b.begin(), b.end());
  }
  const double cell_s = hearing.cells[0].to_s - hearing.cells[0].from_s;
  const double norm = std::sqrt(dot(standard, standard) * dot(own, own));
  const auto size = static_cast<std::ptrdiff_t>(own.size());
  const auto reach = static_cast<std::ptrdiff_t>(kLongestLagS / cell_s);
  double best_s = 0;
  double best_score = kLeastCorrelation;
  for (std::ptrdiff_t lag = -reach; lag <= reach; ++lag) {
    double product = 0;
    for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(0, -lag); i < std::min(size, size - lag); ++i)
      product += standard[i] * own[i + lag];
    const double candidate_s = static_cast<double>(lag) * cell_s;
    const double score = product / norm - kLagPenaltyPerS * std::abs(candidate_s);
    if (!(score > best_score)) continue;
    best_score = score;
    best_s = candidate_s;
  }
  return best_s;
}

}  // namespace

void guess_lags(Hearing& hearing) {
  // A reference of two sensors first has to agree with itself.
  Account* travel = hearing.travel_standard;
  if (travel != nullptr && hearing.is_compared(*travel))
    hearing.turn_standard->knobs[kLate] = -lag_s(hearing, *travel);
  for (Account& account : hearing.accounts) {
    if (&account != travel && hearing.is_compared(account)) account.knobs[kLate] += lag_s(hearing, account);
  }
  const double standard_s = hearing.clock_standard->knobs[kLate];
  for (Account& account : hearing.accounts) account.knobs[kLate] -= standard_s;
}

void guess_truth_yaw(Hearing& hearing) {
  Account* truth = hearing.travel_standard;
  if (truth == nullptr || !truth->is_truth() || truth == hearing.frame_standard) return;
  const std::vector<Twist> a = smoothed_rates(hearing.cells, hearing.reference(), kRestReachS);
  const std::vector<Twist> b =
      smoothed_rates(hearing.cells, hearing.twists(*hearing.frame_standard), kRestReachS);
  std::complex<double> sum;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::complex<double> product =
        std::complex(a[i][kForward], -a[i][kLeft]) * std::complex(b[i][kForward], b[i][kLeft]);
    sum += product / (std::abs(product) + 0.01);
  }
  if (std::abs(std::arg(sum)) > kLeastYawRad && std::abs(sum) > 0.02 * static_cast<double>(a.size()))
    truth->knobs[kYaw] = std::arg(sum);
}

std::optional<double> resting_bias_rad_s(Hearing& hearing, Account& gyro, std::size_t log) {
  Account* witness = hearing.frame_standard;
  if (witness == nullptr) return std::nullopt;
  const std::vector<Cell>& cells = hearing.cells;
  hearing.reference();
  const std::vector<Twist> moves = smoothed_rates(cells, hearing.twists(*witness), kRestReachS);
  const std::vector<Twist> reads = smoothed_rates(cells, hearing.twists(gyro), kRestReachS / 2);
  Row rates_rad_s;
  double rest_s = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const bool rests = std::hypot(moves[i][kForward], moves[i][kLeft]) < kRestingSpeedMS &&
                       (!witness->has_turn || std::abs(moves[i][kTurn]) < kRestingRateRadS);
    if (cells[i].log != log || !rests || !gyro.tally(log).covers(cells[i].from_s, cells[i].to_s)) continue;
    rates_rad_s.push_back(reads[i][kTurn] / gyro.knobs[kScale]);
    rest_s += cells[i].to_s - cells[i].from_s;
  }
  return rest_s >= 1 ? std::optional(quantile(rates_rad_s, 0.5)) : std::nullopt;
}

}  // namespace treadlight::calibrate
