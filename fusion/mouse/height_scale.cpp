#include "fusion/mouse/height_scale.h"

#include <algorithm>
#include <cmath>

#include "fusion/learnt_values.h"

namespace treadlight {
namespace {

constexpr double kTrialSigma = 0.01;
constexpr double kThinPoints = 0.2;  // from here to a whole point, the local fit fades in
constexpr double kLeastScale = 0.2;
constexpr double kMostScale = 5;
constexpr double kLeastHeightSpread = 0.03;  // relative: below it, heights differ by their noise alone

}  // namespace

HeightScale::HeightScale(const Drive& drive, const Sensor& chip, const Learnt& earlier)
    : stem_("sensors." + chip.name + ".height_scale_"), period_(drive.type) {
  const FlowSettings& flow = chip.flow;
  const std::string& lighting = flow.lighting.empty() && flow.height_scale.size() == 1
                                    ? flow.height_scale.begin()->first
                                    : flow.lighting;
  if (!lighting.empty()) stem_ += lighting + "_";
  if (const auto terms = flow.height_scale.find(lighting); terms != flow.height_scale.end())
    terms_ = terms->second;

  for (std::size_t rung = 0; rung < LocalFit::kRungs; ++rung) {
    const auto learnt = earlier.find(name_of(rung));
    if (learnt == earlier.end()) continue;
    const auto [scale, sigma] = learnt->second;
    if (!(scale >= kLeastScale && scale <= kMostScale && sigma >= 0)) throw unfit_learnt(learnt->first);
    const double points = std::pow(kTrialSigma / std::max(sigma, 1e-6), 2);
    local_.restore(rung, {scale / from_rig(LocalFit::height_of(rung)), points});
  }
}

// A quadratic goes wild beyond the heights of its trials.
double HeightScale::from_rig(double height_m) const {
  return std::clamp(quadratic(terms_, height_m), kLeastScale, kMostScale);
}

double HeightScale::at(double height_m) const {
  const LocalFit::Local local = local_.at(height_m);
  const double share = std::clamp((local.points - kThinPoints) / (1 - kThinPoints), 0.0, 1.0);
  return std::clamp(from_rig(height_m) * (1 + share * (local.value - 1)), kLeastScale, kMostScale);
}

bool HeightScale::add_flow(std::int64_t time_ns, const FlowMeasurement& flow,
                           const Eigen::Vector3d& turn_rad) {
  const std::optional<ScaleTrial> trial = period_.add_flow(time_ns, flow, turn_rad);
  if (!trial) return false;
  local_.add(trial->height_m, trial->scale / from_rig(trial->height_m));
  batch_.add(trial->height_m, trial->scale);
  return true;
}

std::string HeightScale::name_of(std::size_t rung) const {
  return stem_ + "at_" + std::to_string(std::lround(1000 * LocalFit::height_of(rung))) + "_mm";
}

void HeightScale::report(Learnt& learnt) const {
  for (std::size_t rung = 0; rung < LocalFit::kRungs; ++rung) {
    const LocalFit::Local local = local_.rung(rung);
    if (local.points < kThinPoints) continue;
    const double scale = local.value * from_rig(LocalFit::height_of(rung));
    learnt[name_of(rung)] = {std::clamp(scale, kLeastScale, kMostScale),
                             kTrialSigma / std::sqrt(local.points)};
  }
  if (batch_.weight() == 0) return;
  const double least_spread_m = kLeastHeightSpread * batch_.mean_x();
  const Vector3 terms = batch_.solve(least_spread_m);
  for (std::size_t power = 0; power < terms.size(); ++power)
    learnt[stem_ + "fit_" + std::to_string(power)] = {terms[power], batch_.misfit(least_spread_m)};
}

}  // namespace treadlight
