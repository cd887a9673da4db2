#include "tools/calibrate/height_fit.h"

#include <cmath>

#include "tools/report/sensor_steps.h"

namespace treadlight::calibrate {
namespace {

constexpr double kTrialS = 1;
constexpr double kShortestTrialM = 0.05;
constexpr std::size_t kFewestTrials = 8;
constexpr double kNoiseSpread = 0.03;  // of the mean height
constexpr double kLeastRange = 0.15;
constexpr double kWildShare = 0.4;

struct Trial {
  double true_m = 0;
  double read_m = 0;  ///< along the true travel
  double height_m_s = 0;
  double length_s = 0;
};

}  // namespace

std::optional<HeightFit> fit_over_height(Hearing& hearing, Account& chip,
                                         const std::vector<std::size_t>& cells) {
  const std::vector<Pace> paces = hearing.paces();
  const std::vector<Twist>& reference = hearing.reference();
  const std::vector<Twist> rates = smoothed_rates(hearing.cells, reference, kTrialS / 2);
  const std::vector<Twist>& own = hearing.twists(chip);
  const std::vector<Amounts>& amounts = chip.amounts(hearing.cells, hearing.shift_s(chip));
  QuadraticFit fit;
  Row heights_m;
  Trial trial;
  for (const std::size_t i : cells) {
    if (!paces[i].travels()) continue;
    const auto along = [&](const Twist& twist) {
      return (twist[kForward] * rates[i][kForward] + twist[kLeft] * rates[i][kLeft]) / paces[i].speed_m_s;
    };
    trial.true_m += along(reference[i]);
    trial.read_m += along(own[i]);
    trial.height_m_s += amounts[i][kHeight];
    trial.length_s += hearing.cells[i].to_s - hearing.cells[i].from_s;
    if (trial.length_s < kTrialS || trial.true_m < kShortestTrialM) continue;
    const double height_m = trial.height_m_s / trial.length_s;
    if (const double ratio = trial.read_m / trial.true_m; std::abs(ratio - 1) < kWildShare) {
      fit.add(height_m, ratio * read_over_true(chip.sensor->flow, height_m));
      heights_m.push_back(height_m);
    }
    trial = {};
  }
  if (heights_m.size() < kFewestTrials) return std::nullopt;
  const double spread_m = kNoiseSpread * fit.mean_x();
  HeightFit found{fit.solve(spread_m), {quantile(heights_m, 0.05), quantile(heights_m, 0.95)}};
  // At the ends of evenly spread trials, a quadratic is about twice as unsure as their mean.
  found.sigma = 2.2 * fit.misfit(spread_m) / std::sqrt(fit.weight());
  found.varies = found.ends_m[1] - found.ends_m[0] > kLeastRange * fit.mean_x();
  return found;
}

}  // namespace treadlight::calibrate
