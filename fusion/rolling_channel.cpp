#include "fusion/rolling_channel.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr double kShortestWindowS = 0.1;
constexpr double kLongestWindowS = 1;
constexpr double kChipReachM = 0.04;
constexpr double kHighestLogOdds = 3;
constexpr double kForgettingPerS = 4;
constexpr double kSlipLastsS = 2;
constexpr double kLongestOnImuS = 3;

/// The typical speed of a slip, and the most that is not worth the name.
double typical_slip_m_s(const Claim& claim) { return 0.1 + 0.5 * claim.speed_m_s; }
double harmless_slip_m_s(const Claim& claim) { return 0.003 + claim.harmless_share * claim.speed_m_s; }

}  // namespace

Witnesses travel_witnesses(const Circumstances& now) {
  const bool camera = now.ground_cameras > 0;
  return {now.sees_ground() || (now.side_camera && now.inertial()), now.inertial(),
          camera && !now.inertial() ? now.frame_period_s : 0, !camera && now.chips > 0 ? kChipReachM : 0};
}

Witnesses turn_witnesses(const Circumstances& now) {
  return {now.sees_turning(), false, now.gyro ? 0 : now.frame_period_s};
}

RollingChannel::RollingChannel(Belief& belief, MotionModel& motion, const Vector6d& weights)
    : gap_(motion.add_integral(belief, weights)), slid_(belief.add_assumption()) {}

void RollingChannel::restart(Belief& belief) {
  for (const int state : {gap_, slid_}) {
    belief.set(state, 0);
    belief.forget(state, 0);
  }
  assumed_m2_ = gripping_m2_ = 0;
}

void RollingChannel::begin_earlier(Belief& belief, const MotionModel& motion, const Vector6d& weights,
                                   double interval_s) {
  const Change change{gap_, motion.twist_form(weights * interval_s)};
  belief.transform(&change, 1);
  belief.set(gap_, weights.dot(motion.twist(belief)) * interval_s);
}

void RollingChannel::measure(Belief& belief, const Claim& claim) {
  const double lasting = std::exp(-claim.interval_s / window_s_);
  double error_m2 = claim.creep_m2;
  if (is_slipping()) {
    error_m2 += squared(std::max(slip_speed_m_s_, typical_slip_m_s(claim))) * kSlipLastsS * claim.interval_s;
  }
  assumed_m2_ = squared(lasting) * assumed_m2_ + error_m2;
  gripping_m2_ = squared(lasting) * gripping_m2_ + claim.creep_m2;

  std::array<Change, 2> changes;
  changes[0].state = gap_;
  changes[0].form.add(gap_, 1);
  for (const LinearForm::Term& term : claim.by_calibration) changes[0].form.add(term.state, -term.weight);
  changes[1].state = slid_;
  changes[1].form.add(slid_, lasting);
  changes[0].noise[0] = changes[1].noise[0] = std::sqrt(error_m2);
  belief.transform(changes.data(), changes.size());
  belief.set(gap_, belief.value(gap_) - claim.travel_m);
  belief.set(slid_, belief.value(slid_) * lasting);
  belief.update(gap_, 0, claim.jitter_m2);
}

bool RollingChannel::test(Belief& belief, const Claim& claim, const Witnesses& witnesses) {
  window_s_ = std::max(kShortestWindowS, 1.5 * witnesses.period_s);
  window_s_ = std::max(window_s_, std::min(witnesses.reach_m / (claim.speed_m_s + 1e-9), kLongestWindowS));
  unseen_s_ = is_slipping() && !witnesses.steady ? unseen_s_ + claim.interval_s : 0;
  const bool overdue = unseen_s_ > kLongestOnImuS;
  if (overdue || !(witnesses.steady || witnesses.drifting)) {
    log_odds_ = kLowestLogOdds;
    calm_ = true;
    if (overdue) restart(belief);
    return overdue;
  }

  // What the other sensors alone say of the recent error: the belief, divided by the assumption.
  const double explained = std::max(1e-3, 1 - belief.variance(slid_) / assumed_m2_);
  const double slid_m = belief.value(slid_) / explained;
  const double grip_m2 = std::max(0.0, belief.variance(slid_)) / explained + gripping_m2_ +
                         squared(harmless_slip_m_s(claim) * window_s_);
  const double slip_m2 = grip_m2 + squared(typical_slip_m_s(claim) * window_s_);
  const double log_ratio = (squared(slid_m) * (1 / grip_m2 - 1 / slip_m2) - std::log(slip_m2 / grip_m2)) / 2;
  calm_ = squared(slid_m) < 6 * grip_m2;
  slip_speed_m_s_ = std::min(std::abs(slid_m) / window_s_, 10 * typical_slip_m_s(claim));

  // Successive tests share most of their window, so each counts only for its new part.
  const bool was_slipping = is_slipping();
  const double new_share = std::min(1.0, 2 * claim.interval_s / window_s_);
  log_odds_ =
      std::clamp(log_odds_ + new_share * log_ratio - kForgettingPerS * std::min(claim.interval_s, 0.2),
                 kLowestLogOdds, kHighestLogOdds);
  if (is_slipping() && !was_slipping) {
    const double loosened_m2 = assumed_m2_ + slip_m2 + squared(slid_m);
    // The slip began before the test could be sure of it.
    belief.hold_calibration();
    // An error larger than one window can hold is an older one that has only now come to light.
    belief.loosen(slid_, assumed_m2_, loosened_m2, typical_slip_m_s(claim) * 2 * window_s_);
    belief.revert_calibration();
    assumed_m2_ = loosened_m2;
  }
  return false;
}

double RollingChannel::slip() const {
  return log_odds_ <= kLowestLogOdds ? 0 : 1 / (1 + std::exp(-2 * log_odds_));
}

}  // namespace treadlight
