#include "tools/calibrate/motion_fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>
#include <utility>

namespace treadlight::calibrate {
namespace {

constexpr int kMostSteps = 25;
constexpr double kSettledSigmas = 0.05;
constexpr double kSlopeStep = 1e-4;
constexpr double kLateStepS = 0.02;  // a finer one would follow the noise between two samples
constexpr std::size_t kBlocks = 8;

constexpr double kCutReachS = 0.25;
constexpr double kCutSigmas = 6;
constexpr double kCutContextS = 1.5;
constexpr double kCutShare = 0.2;  // of the motion
constexpr double kMostUnexplained = 0.5;
constexpr double kMostScale = 1.9;
constexpr double kMostSize = 4;

constexpr double kClearSigmas = 3;
constexpr double kConfirmedSigmas = 3;

/// In metres at the rims.
double size_of(const Twist& twist, const Directions& directions, double lever_m) {
  return std::hypot(directions[kForward] * twist[kForward], directions[kLeft] * twist[kLeft],
                    directions[kTurn] * twist[kTurn] * lever_m);
}

/// For each cell, how far the account is from the reference, and how fast the reference moves.
struct Mismatch {
  Row errors;
  Row motions;
};

Mismatch mismatch_of(Hearing& hearing, Account& account, const Directions& directions, double reach_s) {
  const double lever_m = turning_lever_m(hearing.rig.drive);
  const std::vector<Twist> standard = smoothed_rates(hearing.cells, hearing.reference(), reach_s);
  const std::vector<Twist> own = smoothed_rates(hearing.cells, hearing.twists(account), reach_s);
  Mismatch mismatch;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Twist error{own[i][0] - standard[i][0], own[i][1] - standard[i][1], own[i][2] - standard[i][2]};
    mismatch.errors.push_back(size_of(error, directions, lever_m));
    mismatch.motions.push_back(size_of(standard[i], directions, lever_m));
  }
  return mismatch;
}

/// A drive that has to find the heading on its own is judged by where that leads.
Measure measure_for(const Hearing& hearing, const Account& account) {
  const auto helps = [](const Account& other) {
    return other.has_turn && !other.is_truth() && !other.is_drive();
  };
  const bool steers = hearing.compared(account) == Directions{true, true, true} &&
                      std::none_of(hearing.accounts.begin(), hearing.accounts.end(), helps);
  return steers ? Measure::poses : Measure::sums;
}

/// Whether each cell's error is gross, among the errors of the `usable` ones.
std::vector<bool> gross_errors(const Mismatch& mismatch, const std::vector<std::size_t>& usable) {
  Row errors;
  for (const std::size_t i : usable) errors.push_back(mismatch.errors[i]);
  const double limit = kCutSigmas * quantile(errors, 0.5);
  std::vector<bool> gross(mismatch.errors.size());
  for (std::size_t i = 0; i < gross.size(); ++i)
    gross[i] = mismatch.errors[i] > std::max(limit, kCutShare * mismatch.motions[i]);
  return gross;
}

}  // namespace

MotionFit::MotionFit(Hearing& hearing) : hearing_(hearing) {
  if (hearing.cells.empty()) return;
  unknowns_ = list_unknowns(hearing);
  choose_cells(false);
  for (Unknown& unknown : unknowns_) {
    // The reference's knobs are shown by any other account.
    const auto shows = [&](const Trial& trial) {
      const bool is_standard =
          unknown.account == hearing.travel_standard || unknown.account == hearing.turn_standard;
      return (is_standard || trial.account == unknown.account) &&
             is_shown(unknown.needs, hearing, paces_, trial.comparison.kept());
    };
    excited_.push_back(std::any_of(trials_.begin(), trials_.end(), shows));
    if (excited_.back()) continue;
    unknown.outcome = Outcome::unseen;
    unknown.value() = unknown.nominal;
  }
  solve();
  dissent_ = find_dissent();
  if (dissent_) return;
  for (int round = 0; round < 2; ++round) {
    choose_cells(true);
    solve();
  }
  find_covariance();
  while (leave_one_alone()) solve();
}

void MotionFit::choose_cells(bool is_near) {
  paces_ = hearing_.paces();
  trials_.clear();
  for (Account& account : hearing_.accounts) {
    if (!hearing_.is_compared(account)) continue;
    const std::vector<std::size_t> usable = hearing_.usable_cells(account, paces_);
    Comparison comparison(hearing_.cells, is_near ? without_outliers(account, usable) : usable, paces_,
                          hearing_.compared(account), turning_lever_m(hearing_.rig.drive),
                          is_near ? measure_for(hearing_, account) : Measure::rough);
    const double cut_s = static_cast<double>(usable.size() - comparison.kept().size()) *
                         (hearing_.cells[0].to_s - hearing_.cells[0].from_s);
    if (!comparison.is_empty()) trials_.push_back({&account, std::move(comparison), cut_s});
  }
}

// One slip would spoil every long window that holds it.
std::vector<std::size_t> MotionFit::without_outliers(Account& account,
                                                     const std::vector<std::size_t>& usable) {
  const auto gross_within = [&](double reach_s) {
    return gross_errors(mismatch_of(hearing_, account, hearing_.compared(account), reach_s), usable);
  };
  // A jitter in time or in the truth is gross too, but undoes itself, and cutting it would make it last.
  const std::vector<bool> sharp = gross_within(kCutReachS);
  const std::vector<bool> lasting = gross_within(kCutContextS);
  std::vector<Twist> gross(hearing_.cells.size());
  for (std::size_t i = 0; i < gross.size(); ++i) gross[i][0] = sharp[i] && lasting[i];
  const std::vector<Twist> near_gross = smoothed_rates(hearing_.cells, gross, kCutReachS);
  std::vector<std::size_t> kept;
  std::copy_if(usable.begin(), usable.end(), std::back_inserter(kept),
               [&](std::size_t i) { return near_gross[i][0] == 0; });
  return kept;
}

Row MotionFit::residuals() {
  Row all;
  const std::vector<Twist>& reference = hearing_.reference();
  for (const Trial& trial : trials_)
    trial.comparison.add_residuals(hearing_.twists(*trial.account), reference, all);
  return all;
}

MotionFit::Linear MotionFit::linearise(const std::vector<bool>& active) {
  std::vector<std::size_t> places;
  const std::vector<Twist>& reference = hearing_.reference();
  for (Trial& trial : trials_) {
    trial.comparison.reweigh(hearing_.twists(*trial.account), reference);
    trial.comparison.add_places(places);
  }
  const Row here = residuals();
  const std::size_t count = unknowns_.size();
  Linear linear{NormalEquations(count), Square(kBlocks, Row(count))};
  Square columns(count);
  for (std::size_t k = 0; k < count; ++k) {
    if (!active[k]) continue;
    const Unknown& unknown = unknowns_[k];
    const double value = unknown.value();
    const bool is_late = unknown.knob == kLate;
    const double step = is_late ? kLateStepS : kSlopeStep;
    unknown.value() = value - step;
    const Row below = is_late ? residuals() : here;
    unknown.value() = value + step;
    columns[k] = residuals();
    unknown.value() = value;
    for (std::size_t i = 0; i < here.size(); ++i)
      columns[k][i] = (columns[k][i] - below[i]) / (is_late ? 2 * step : step);

    Row prior(count);
    prior[k] = 1 / unknown.sigma;
    linear.equations.add(prior, (unknown.guess - value) / unknown.sigma);
  }
  std::vector<std::size_t> sorted = places;
  std::sort(sorted.begin(), sorted.end());
  Row slopes(count);
  for (std::size_t i = 0; i < here.size(); ++i) {
    const std::size_t rank = std::lower_bound(sorted.begin(), sorted.end(), places[i]) - sorted.begin();
    for (std::size_t k = 0; k < count; ++k) {
      slopes[k] = active[k] ? columns[k][i] : 0;
      linear.block_pulls[rank * kBlocks / sorted.size()][k] -= slopes[k] * here[i];
    }
    linear.equations.add(slopes, -here[i]);
  }
  return linear;
}

std::vector<bool> MotionFit::with_outcome(Outcome outcome) const {
  std::vector<bool> found;
  found.reserve(unknowns_.size());
  for (const Unknown& unknown : unknowns_) found.push_back(unknown.outcome == outcome);
  return found;
}

void MotionFit::solve() {
  const std::vector<bool> active = with_outcome(Outcome::fitted);
  for (int step = 0; step < kMostSteps; ++step) {
    const std::vector<LearntValue> changes = linearise(active).equations.solve();
    double share = 1;
    bool settled = true;
    for (std::size_t k = 0; k < changes.size(); ++k) {
      const Unknown& unknown = unknowns_[k];
      const double size = std::abs(changes[k].value);
      if (!std::isfinite(size)) return;
      // No step takes a size through zero, or a lag past what its slope can tell.
      const double longest = unknown.knob == kSize   ? unknown.value() / 2
                             : unknown.knob == kLate ? 0.1
                                                     : INFINITY;
      if (size > longest) share = std::min(share, longest / size);
      settled = settled && size <= kSettledSigmas * changes[k].sigma;
    }
    for (std::size_t k = 0; k < changes.size(); ++k) unknowns_[k].value() += share * changes[k].value;
    if (settled) return;
  }
}

// The misfit alone would miss errors that last, such as a floor that differs from one log to the next. Those
// show in how far the parts of the drives pull apart, so that spread is added.
void MotionFit::find_covariance() {
  const Linear linear = linearise(excited_);
  const Square formal = linear.equations.covariance();
  covariance_ = formal;
  for (const Row& pull : linear.block_pulls) {
    const Row change = times(formal, pull);
    for (std::size_t i = 0; i < change.size(); ++i) {
      for (std::size_t j = 0; j < change.size(); ++j) covariance_[i][j] += change[i] * change[j];
    }
  }
}

bool MotionFit::leave_one_alone() {
  // Of two knobs that only show together, holding one lets the other be fitted.
  const std::vector<bool> active = with_outcome(Outcome::fitted);
  const std::vector<LearntValue> given_held = linearise(active).equations.solve();
  Unknown* vaguest = nullptr;
  Unknown* plainest = nullptr;
  double worst_vagueness = 1;
  double least_sigmas = kConfirmedSigmas;
  for (std::size_t k = 0; k < unknowns_.size(); ++k) {
    Unknown& unknown = unknowns_[k];
    if (!active[k] || unknown.knob >= kBias) continue;
    const double change = std::abs(unknown.value() - unknown.nominal);
    const double vagueness = given_held[k].sigma / std::max(unknown.useful_sigma, change / kClearSigmas);
    if (vagueness > worst_vagueness) std::tie(vaguest, worst_vagueness) = std::pair(&unknown, vagueness);
    // A drive's main figures always get their best value. The rest moves only for a reason, or it would soak
    // up whatever is peculiar to these drives.
    const bool is_roller = unknown.knob >= kContrast && is_holonomic(hearing_.rig.drive.type);
    const bool is_drives =
        unknown.account->is_drive() && unknown.knob != kLate && unknown.knob != kSlide && !is_roller;
    const double sigmas = change / std::sqrt(covariance_[k][k]);
    if (!is_drives && sigmas < least_sigmas) std::tie(plainest, least_sigmas) = std::pair(&unknown, sigmas);
  }
  Unknown* held = vaguest != nullptr ? vaguest : plainest;
  if (held == nullptr) return false;
  const auto index = static_cast<std::size_t>(held - unknowns_.data());
  const bool is_sure = held == plainest && std::sqrt(covariance_[index][index]) < 2 * held->useful_sigma;
  held->outcome = is_sure && vaguest == nullptr ? Outcome::confirmed : Outcome::unseen;
  held->value() = held->nominal;
  return true;
}

std::optional<MotionFit::Dissent> MotionFit::find_dissent() {
  for (const Trial& trial : trials_) {
    Account& account = *trial.account;
    const Directions all = hearing_.compared(account);
    for (const bool turn : {false, true}) {
      if (!all[turn ? kTurn : kForward]) continue;
      if (!is_shown(turn ? Needs::turns : Needs::travel, hearing_, paces_, trial.comparison.kept())) continue;
      const Mismatch mismatch = mismatch_of(hearing_, account, {!turn, !turn && all[kLeft], turn}, 1);
      Row motions;
      for (const std::size_t i : trial.comparison.kept()) motions.push_back(mismatch.motions[i]);
      const double brisk = quantile(motions, 0.95) / 2;
      Row shares;
      for (const std::size_t i : trial.comparison.kept()) {
        if (mismatch.motions[i] > brisk) shares.push_back(mismatch.errors[i] / mismatch.motions[i]);
      }
      if (!(quantile(shares, 0.5) < kMostUnexplained))
        return Dissent{&account, turn ? "its turning does not follow" : "its travel does not follow"};
    }
    const double scale = account.knobs[kScale];
    const double size = account.knobs[kSize];
    if (!(scale > 1 / kMostScale && scale < kMostScale))
      return Dissent{&account, fmt::format("it reads {:.3g} times the motion of", 1 / scale)};
    if (!(size > 1 / kMostSize && size < kMostSize))
      return Dissent{&account, fmt::format("it reads {:.3g} times the turning of", size)};
  }
  return std::nullopt;
}

std::optional<Outcome> MotionFit::outcome(const Account& account,
                                          std::initializer_list<std::size_t> knobs) const {
  std::optional<Outcome> best;
  for (const Unknown& unknown : unknowns_) {
    const std::size_t kind =
        unknown.knob > kContrast && unknown.knob < kBias ? std::size_t{kContrast} : unknown.knob;
    if (unknown.account == &account && std::find(knobs.begin(), knobs.end(), kind) != knobs.end())
      best = std::max(best.value_or(Outcome::unseen), unknown.outcome);
  }
  return best;
}

LearntValue MotionFit::derive(const std::function<double()>& function) const {
  const double value = function();
  Row slopes;
  for (const Unknown& unknown : unknowns_) {
    const double before = std::exchange(unknown.value(), unknown.value() + kSlopeStep);
    slopes.push_back((function() - value) / kSlopeStep);
    unknown.value() = before;
  }
  return {value, std::sqrt(std::max(dot(slopes, times(covariance_, slopes)), 0.0))};
}

std::vector<std::size_t> MotionFit::cells_used(const Account& account) const {
  for (const Trial& trial : trials_) {
    if (trial.account == &account) return trial.comparison.kept();
  }
  return {};
}

double MotionFit::cut_s(const Account& account) const {
  for (const Trial& trial : trials_) {
    if (trial.account == &account) return trial.cut_s;
  }
  return 0;
}

}  // namespace treadlight::calibrate
