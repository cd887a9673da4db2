#include "fusion/calibration.h"

#include <algorithm>
#include <cmath>

#include "fusion/learnt_values.h"
#include "geometry/rotation.h"

namespace treadlight {
namespace {

using Form = Calibration::Form;

LearntValue named_value(double state, double sigma, double factor, Form form) {
  if (form == Form::reciprocal) return {factor / state, factor * sigma / squared(state)};
  if (form == Form::slope) return {std::atan(state) / kRadPerDeg, sigma / (1 + squared(state)) / kRadPerDeg};
  return {factor * state, factor * sigma};
}

double state_value(double named, double factor, Form form) {
  if (form == Form::reciprocal) return factor / named;
  if (form == Form::slope) return std::tan(named * kRadPerDeg);
  return named / factor;
}

}  // namespace

int Calibration::add(Belief& belief, const std::string& name, const Prior& prior, double factor, Form form) {
  const int state = belief.add(prior.value, prior.sigma, prior.reach);
  entries_.push_back({name, state, factor, form});
  const auto earlier = earlier_.find(name);
  if (earlier == earlier_.end()) return state;

  const double value =
      std::isnan(earlier->second.value) ? prior.value : state_value(earlier->second.value, factor, form);
  const double sigma = earlier->second.sigma / named_value(value, 1, factor, form).sigma;
  if (!(std::abs(value - prior.value) <= 1.001 * prior.reach && sigma >= 0)) throw unfit_learnt(name);
  belief.set(state, value);
  belief.forget(state, std::min(prior.sigma, std::hypot(sigma, prior.unsteady * prior.sigma)));
  return state;
}

Learnt Calibration::read(const Belief& belief) const {
  Learnt learnt;
  for (const Entry& entry : entries_) {
    const double sigma = std::sqrt(std::max(0.0, belief.variance(entry.state)));
    learnt[entry.name] = named_value(belief.value(entry.state), sigma, entry.factor, entry.form);
  }
  return learnt;
}

}  // namespace treadlight
